// Package console is the operators' web console. It renders on the server, and acts only through the API's calls.
package console

import (
	"net/http"

	"github.com/bankgate/bankgate/core/internal/api"
	"github.com/bankgate/bankgate/core/internal/work"
)

// New returns the console.
func New(*work.Env, *api.API) (http.Handler, error) { return http.NotFoundHandler(), nil }

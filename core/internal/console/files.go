package console

import (
	"mime"
	"net/http"
	"slices"

	"github.com/bankgate/bankgate/bus"
)

// filePolicy gives a stored file an origin of its own in which nothing runs or loads.
const filePolicy = "sandbox; default-src 'none'; frame-ancestors 'none'"

func serveAsset(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
	http.ServeFileFS(w, r, embedded, "static/"+r.PathValue("file"))
}

// serveFile shows a proof that is a picture. Any other file is only saved.
func serveFile(v *visit) {
	file := ask(v, bus.OpsFilesGet, bus.Get{ID: v.pathID()})
	for next := file.NextOffset; next > 0; {
		part := ask(v, bus.OpsFilesGetPart, bus.GetFile{Get: bus.Get{ID: file.ID}, Offset: next})
		file.Content, next = append(slices.Clip(file.Content), part.Content...), part.NextOffset
	}
	if v.err != nil {
		v.fail(v.err)
		return
	}
	if !v.recordLook() {
		return
	}
	disposition := "attachment"
	if file.MediaType == "image/png" || file.MediaType == "image/jpeg" || file.MediaType == "image/webp" {
		disposition = "inline"
	}
	if len(file.DoNotPay) > 0 {
		file.Name = "DO-NOT-PAY-" + file.Name
	}
	v.startFile(disposition, file.Name, file.MediaType)
	_, _ = v.w.Write(file.Content) // It fails only if the browser has gone.
}

func (v *visit) startFile(disposition, name, mediaType string) {
	header := v.w.Header()
	header.Set("Content-Security-Policy", filePolicy)
	header.Set("Content-Type", mediaType)
	header.Set("Content-Disposition", mime.FormatMediaType(disposition, map[string]string{"filename": name}))
}

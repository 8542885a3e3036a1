package alerts

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"go.uber.org/zap"

	"github.com/bankgate/bankgate/bus"
	"github.com/bankgate/bankgate/core/internal/dispatch"
	"github.com/bankgate/bankgate/core/internal/store"
	"github.com/bankgate/bankgate/core/internal/work"
)

const (
	webhookTimeout    = 10 * time.Second
	webhookTries      = 20
	webhookMaxBackoff = 10 * time.Minute
	webhookReplyBytes = 64 << 10
)

type webhook struct {
	env         *work.Env
	url, secret string
	feishu      bool
	client      *http.Client
}

// AddWebhook delivers each new alert to the configured webhook, if there is one, at least once.
func AddWebhook(env *work.Env, dispatcher *dispatch.Dispatcher) error {
	config := env.Config.Alerts
	if config.Webhook == "" {
		return nil
	}
	w := &webhook{env: env, feishu: config.WebhookFormat == "feishu", client: &http.Client{
		Timeout:       webhookTimeout,
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	var err error
	if w.url, err = config.Webhook.Read(); err != nil {
		return fmt.Errorf("alerts.webhook: %w", err)
	}
	if w.secret, err = config.WebhookSecret.Read(); err != nil {
		return fmt.Errorf("alerts.webhook_secret: %w", err)
	}
	dispatcher.Add(dispatch.Spec{Name: store.WebhookLane, Slots: 1, Claim: w.claim})
	return nil
}

func (w *webhook) claim(tx *store.Tx, lane *dispatch.Lane, limit int) {
	for _, alert := range tx.DueAlerts(lane.Name, limit) {
		alert.Tries++
		alert.Due.At = tx.Now.Add(2 * webhookTimeout)
		tx.SaveAlert(alert)
		lane.Start(tx, func(ctx context.Context) { w.deliver(ctx, alert.Alert) })
	}
}

func (w *webhook) deliver(ctx context.Context, sent bus.Alert) {
	err := w.post(ctx, sent)
	if err != nil {
		w.env.Logger.Warn("delivering an alert", zap.String("alert", string(sent.ID)), zap.Error(err))
	}
	w.env.Record(ctx, "an alert's delivery", func(tx work.Tx) {
		alert := tx.Alert(sent.ID)
		if alert == nil {
			return
		}
		alert.Due = store.Due{}
		if err != nil && alert.Tries < webhookTries {
			alert.Due = store.Due{Lane: store.WebhookLane, At: tx.Now.Add(work.Backoff(alert.Tries, time.Second, webhookMaxBackoff))}
		}
		tx.SaveAlert(alert)
	})
}

func (w *webhook) post(ctx context.Context, alert bus.Alert) error {
	body, err := w.body(alert, time.Now())
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.url, bytes.NewReader(body))
	if err != nil {
		return errors.New("alerts.webhook is not a URL")
	}
	request.Header.Set("Content-Type", "application/json")
	if w.secret != "" && !w.feishu {
		request.Header.Set("Bankgate-Signature", "sha256="+hex.EncodeToString(sign(w.secret, body)))
	}
	response, err := w.client.Do(request)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err // Without the URL, which is a secret.
	} else if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return fmt.Errorf("the webhook answered %d", response.StatusCode)
	}
	// Feishu refuses with status 200 and a code in the body.
	var answer struct {
		Code int `json:"code"`
	}
	if w.feishu && json.UnmarshalRead(io.LimitReader(response.Body, webhookReplyBytes), &answer) == nil && answer.Code != 0 {
		return fmt.Errorf("the webhook answered code %d", answer.Code)
	}
	return nil
}

type feishuMessage struct {
	Timestamp string `json:"timestamp,omitzero"`
	Sign      string `json:"sign,omitzero"`
	Type      string `json:"msg_type"`
	Content   struct {
		Text string `json:"text"`
	} `json:"content"`
}

func (w *webhook) body(alert bus.Alert, now time.Time) ([]byte, error) {
	if !w.feishu {
		return json.Marshal(&alert)
	}
	message := feishuMessage{Type: "text"}
	// Feishu reads <at> tags in text, and a message may quote a client's uid.
	message.Content.Text = strings.ReplaceAll(fmt.Sprintf("[bankgate %s] %s: %s", alert.Severity, alert.Kind, alert.Message), "<", "＜")
	if w.secret != "" {
		message.Timestamp = strconv.FormatInt(now.Unix(), 10)
		message.Sign = base64.StdEncoding.EncodeToString(sign(message.Timestamp+"\n"+w.secret, nil))
	}
	return json.Marshal(&message)
}

func sign(key string, data []byte) []byte {
	mac := hmac.New(sha256.New, []byte(key))
	mac.Write(data)
	return mac.Sum(nil)
}

package store

import "github.com/bankgate/bankgate/bus"

// Alert is something that operators should know.
type Alert struct {
	bus.Alert
	Delivery
	Log
}

// Delivery is how an alert's webhook call stands.
type Delivery struct {
	Tries int `json:"tries,omitzero"`
	Due   Due `json:"due,omitzero"`
}

// Item returns the alert as the API shows it.
func (a *Alert) Item() bus.Alert { return a.Alert }

func (a *Alert) due() Due { return a.Due }

func (a *Alert) headline() headline { return headline{"alerts", string(a.Status), "", ""} }

func alertCause(kind bus.AlertKind, channel bus.Channel, subject string) string {
	return string(kind) + "/" + string(channel) + "/" + subject
}

var alerts = &table[Alert]{
	schema: alertRows,
	fields: func(a *Alert) fields { return fields{&a.ID, kindAlert, &a.Alert, &a.Delivery} },
	searched: func(a *Alert) row {
		if a.Status == bus.AlertCleared {
			return a.Due.columns(a.Kind, nil)
		}
		return a.Due.columns(a.Kind, alertCause(a.Kind, a.Channel, a.Subject))
	},
}

// Alert returns an alert, or nil.
func (r *Reader) Alert(id bus.ID) *Alert { return alerts.get(r, id) }

// SaveAlert creates or updates an alert.
func (tx *Tx) SaveAlert(alert *Alert) { alerts.save(tx, alert, alert) }

// LiveAlert returns the alert for a cause that is not cleared, or nil.
func (r *Reader) LiveAlert(kind bus.AlertKind, channel bus.Channel, subject string) *Alert {
	return first(alerts.find(r, `live = ?`, blind(r, alertCause(kind, channel, subject))))
}

// Alerts returns the alerts that a list asks for.
func (r *Reader) Alerts(list bus.ListAlerts) ([]*Alert, bus.More) {
	f := filter{where: []string{"live IS NOT NULL"}}
	if list.Cleared {
		f.where[0] = "live IS NULL"
	}
	equal(&f, "kind", list.Kind)
	return alerts.page(r, f, list.Page, newestFirst)
}

// LiveAlertCounts counts the alerts that are not cleared.
func (r *Reader) LiveAlertCounts() map[bus.AlertKind]int {
	counts := map[bus.AlertKind]int{}
	r.query(func(values row) { counts[bus.AlertKind(values.text(0))] = int(values.int(1)) },
		`SELECT kind, count(*) FROM alerts WHERE live IS NOT NULL GROUP BY kind`)
	return counts
}

// DueAlerts returns the alerts that are due in a lane.
func (r *Reader) DueAlerts(lane Lane, limit int) []*Alert { return alerts.due(r, lane, limit) }

package web

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/shaftwatch/shaftwatch/internal/buildinfo"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func metricsHandler(d Daemon) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{d}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// collector reads the daemon at each scrape, so a value that is not known has no sample.
type collector struct{ daemon Daemon }

// Describe sends nothing: a reload can change the set of metrics.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	s, health, live := sampler{out: out}, c.daemon.Health(), c.daemon.Live()
	s.with("version", buildinfo.Version()).with("vessel", c.daemon.Vessel().Identity.ID).gauge("build_info", "Always 1.", 1)
	s.health(health)
	s.alarms(live.Alarms)
	if health.Stalled {
		return
	}
	for _, signal := range live.Signals {
		s.with("shaft", signal.Shaft).with("signal", signal.ID).signal(signal)
	}
	for _, shaft := range live.Shafts {
		s.with("shaft", shaft.ID).shaft(shaft)
	}
}

// sampler sends samples that carry its labels.
type sampler struct {
	out          chan<- prometheus.Metric
	keys, values []string
}

func (s sampler) with(key, value string) sampler {
	n := len(s.keys)
	return sampler{s.out, append(s.keys[:n:n], key), append(s.values[:n:n], value)}
}

func (s sampler) send(kind prometheus.ValueType, name, help string, value float64) {
	desc := prometheus.NewDesc("shaftwatch_"+name, help, s.keys, nil)
	metric, err := prometheus.NewConstMetric(desc, kind, value, s.values...)
	if err != nil {
		metric = prometheus.NewInvalidMetric(desc, err)
	}
	s.out <- metric
}

func (s sampler) gauge(name, help string, value float64) {
	s.send(prometheus.GaugeValue, name, help, value)
}

func (s sampler) counter(name, help string, value int64) {
	s.send(prometheus.CounterValue, name+"_total", help, float64(value))
}

func (s sampler) optional(name, help string, value *float64) {
	if value != nil {
		s.gauge(name, help, *value)
	}
}

func (s sampler) flag(name, help string, set bool) {
	value := 0.0
	if set {
		value = 1
	}
	s.gauge(name, help, value)
}

func (s sampler) health(h record.Health) {
	s.flag("stalled", "1 while the pipeline makes no progress.", h.Stalled)
	s.gauge("problems", "Problems that the health route lists.", float64(len(h.Problems)))
	s.counter("messages", "MQTT messages received.", h.Messages)
	for reason, count := range map[string]int64{"malformed": h.Rejects, "oversize": h.Oversize, "over_rate": h.OverRate, "unknown_topic": h.Ignored} {
		s.with("reason", reason).counter("messages_rejected", "MQTT messages that were not used.", count)
	}
	s.gauge("messages_queued", "Messages received and not yet judged.", float64(h.Queued))
	s.flag("broker_connected", "1 while the subscription stands.", h.Broker.Connected)
	s.flag("broker_announcing", "1 while the alarm states reach the broker.", h.Broker.Announcing)
	s.counter("broker_connects", "Connections made to the broker.", h.Broker.Connects)
	s.counter("broker_sessions_lost", "Times that the broker had forgotten the session.", h.Broker.SessionsLost)
	s.gauge("store_bytes", "Size of the local store.", float64(h.Storage.UsedBytes))
	s.gauge("store_limit_bytes", "Size that the store is kept within.", float64(h.Storage.LimitBytes))
	s.counter("store_unstored_messages", "Messages judged while the store could not be written.", h.Storage.Unstored)
	if free := h.Storage.FreeBytes; free != nil {
		s.gauge("disk_free_bytes", "Free space on the store's disk.", float64(*free))
	}
	for _, t := range h.Targets {
		s := s.with("target", t.ID)
		s.flag("influx_failing", "1 while writes to the target fail.", t.Problem != "")
		s.gauge("influx_backlog_points", "Points still to send.", float64(t.Backlog))
		s.counter("influx_written_points", "Points that the target took.", t.Written)
		s.counter("influx_set_aside_points", "Points that the target refused.", t.SetAside)
		s.counter("influx_dropped_points", "Points deleted unsent, for want of space.", t.Dropped)
	}
}

func (s sampler) alarms(alarms []record.Alarm) {
	for _, severity := range []record.Severity{record.Warning, record.Major, record.Critical} {
		var active, unanswered float64
		for _, a := range alarms {
			if a.Severity == severity && a.Active {
				active++
			}
			if a.Severity == severity && !a.Acknowledged && a.ShelvedUntil == 0 {
				unanswered++
			}
		}
		s := s.with("severity", string(severity))
		s.gauge("alarms_active", "Alarms whose cause is present, shelved ones too.", active)
		s.gauge("alarms_unacknowledged", "Alarms that wait for an answer.", unanswered)
	}
}

func (s sampler) signal(signal record.LiveSignal) {
	s.flag("signal_stale", "1 while the signal is silent.", signal.Stale)
	s.optional("signal_age_seconds", "Time since its last new samples.", signal.AgeS)
	s.counter("signal_gaps", "Gaps in the signal.", signal.Gaps)
	s.counter("signal_repairs", "Single faults that were mended.", signal.Repairs)
	s.counter("signal_duplicates", "Messages that came twice.", signal.Duplicates)
}

func (s sampler) shaft(shaft record.LiveShaft) {
	s.optional("shaft_rpm", "Speed, by magnitude.", shaft.RPM)
	for _, section := range shaft.Sections {
		s := s.with("section", section.ID)
		s.optional("stress_mpa", "Vibratory stress of the last cycle.", section.StressMPa)
		s.optional("tau1_mpa", "Limit for continuous running at the present speed.", section.Tau1MPa)
		s.optional("tau2_mpa", "Limit for passing through at the present speed.", section.Tau2MPa)
	}
}

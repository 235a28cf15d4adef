package daemon

import (
	"context"
	"fmt"
	"net/url"
	"path/filepath"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/credential"
	"github.com/shaftwatch/shaftwatch/internal/influx"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

// target is an InfluxDB target with its secrets loaded.
type target struct {
	influx.Target
	id         string
	alarmAfter time.Duration
}

func loadTargets(v *config.Vessel) (targets []target, err error) {
	for _, c := range v.InfluxDB {
		t := influx.Target{URL: c.URL, V1: c.API == "v1", Org: c.Org, Bucket: c.Bucket, User: c.Username, Timeout: c.Timeout}
		if t.Token, err = credential.Secret(v, c.TokenEnv, c.TokenFile); err != nil {
			return nil, c.Errorf("", "has no token: %v", err)
		}
		if t.Pass, err = credential.Secret(v, c.PasswordEnv, c.PasswordFile); err != nil {
			return nil, c.Errorf("", "has no password: %v", err)
		}
		if t.TLS, err = credential.ClientTLS(v, c.TLS); err != nil {
			return nil, c.Errorf("tls", "cannot be loaded: %v", err)
		}
		targets = append(targets, target{t, c.ID, c.AlarmAfter})
	}
	return targets, nil
}

// sender is a running writer.
type sender struct {
	target
	queue  *store.Queue
	writer *influx.Writer
	stop   func()
}

// configure gives the store its limits, and starts a writer for each target in place of the old ones.
func (w *storeWriter) configure() error {
	st := w.store.Load()
	st.SetLimits(w.settings.limits())
	ids := make([]string, len(w.settings.targets))
	for i, t := range w.settings.targets {
		ids[i] = t.id
	}
	queues, err := st.SetTargets(ids)
	if err != nil {
		return err
	}
	for _, s := range w.senders {
		s.stop()
	}
	senders := make([]*sender, len(queues))
	for i, t := range w.settings.targets {
		t.RefusedPath = filepath.Join(w.dir, "refused-"+url.QueryEscape(t.id)+".lp")
		ctx, cancel := context.WithCancel(context.Background())
		writer, done := influx.NewWriter(t.Target, queues[i], w.log.With("target", t.id)), make(chan struct{})
		go func() { defer close(done); writer.Run(ctx) }()
		senders[i] = &sender{t, queues[i], writer, func() { cancel(); <-done }}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.senders = senders
	return nil
}

// targetState is how one target is doing.
type targetState struct {
	record.TargetHealth
	writer     influx.Status
	alarmAfter time.Duration
}

// refused is the cause of influx_refused. It lasts as long as the file, so a restart does not clear it.
func (t targetState) refused() *record.Cause {
	if t.RefusedFile == "" {
		return nil
	}
	message := fmt.Sprintf("InfluxDB %s has refused results, which are set aside in %s", t.ID, t.RefusedFile)
	if t.writer.LastRefusal != "" {
		message += ". It answered " + t.writer.LastRefusal
	}
	return &record.Cause{
		Severity: record.Warning, Message: message,
		Action: "The file gives the reasons. Mend the cause, then move the file elsewhere to clear this alarm, and send it again.",
	}
}

// writerStatus is a copy of the store writer's state.
type writerStatus struct {
	storage storageState
	targets []targetState
}

func (w *storeWriter) status() writerStatus {
	w.mu.Lock()
	defer w.mu.Unlock()
	status := writerStatus{storage: w.state}
	for _, s := range w.senders {
		w := s.writer.Status()
		health := record.TargetHealth{ID: s.id, URL: s.URL, Written: w.Written, SetAside: w.SetAside, Problem: w.Problem}
		health.Backlog, health.Dropped = s.queue.Counts()
		health.Dropped += w.Expired
		if w.HasRefused {
			health.RefusedFile = s.RefusedPath
		}
		status.targets = append(status.targets, targetState{health, w, s.alarmAfter})
	}
	return status
}

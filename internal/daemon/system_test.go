package daemon

import (
	"fmt"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/influx"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
)

func TestSystemAlarms(t *testing.T) {
	v := &config.Vessel{Storage: config.Storage{MaxSizeMiB: 1000, MinFreeMiB: 100}, InfluxDB: []config.InfluxDB{{ID: "shore"}}}
	now := time.Now()
	disk := func(freeMiB, keptMiB int64) writerStatus {
		return writerStatus{storage: storageState{Usage: store.Usage{UsedBytes: 1, FreeBytes: new(freeMiB * mib), KeptBytes: keptMiB * mib}}}
	}
	shore := func(problem string, age time.Duration, written int64) writerStatus {
		health := record.TargetHealth{ID: "shore", Problem: problem, Written: written}
		return writerStatus{targets: []targetState{{health, influx.Status{Since: now.Add(-age)}, time.Minute}}}
	}
	active := func(kind record.AlarmKind, target string) []record.Alarm {
		return []record.Alarm{{AlarmKey: record.AlarmKey{Kind: kind, Target: target}, Cause: record.Cause{Severity: record.Warning}, Active: true}}
	}
	low, away := active(record.StorageLow, ""), active(record.InfluxUnreachable, "shore")
	for name, c := range map[string]struct {
		board  []record.Alarm
		status writerStatus
		want   string
	}{
		"room enough":             {nil, disk(201, 499), ""},
		"under twice the reserve": {nil, disk(199, 0), "storage_low true"},
		"half the store unsent":   {nil, disk(999, 501), "storage_low true"},
		"hysteresis":              {low, disk(210, 0), ""},
		"room again":              {low, disk(230, 0), "storage_low false"},
		"not yet measured":        {low, writerStatus{}, ""},
		"worse":                   {low, writerStatus{storage: storageState{problem: "full"}}, "storage_low true"},
		"a short outage":          {nil, shore("refused", time.Second, 0), ""},
		"a long outage":           {nil, shore("refused", time.Hour, 0), "influx_unreachable/shore true"},
		"untried since a restart": {away, shore("", 0, 0), ""},
		"back":                    {away, shore("", 0, 1), "influx_unreachable/shore false"},
		"refusals of an old one":  {active(record.InfluxRefused, "old"), writerStatus{}, "influx_refused/old false"},
		"out of the vessel file":  {active(record.InfluxUnreachable, "old"), writerStatus{}, "influx_unreachable/old false"},
	} {
		got := ""
		for _, a := range systemAlarmChanges(c.board, c.status, v, now) {
			got += fmt.Sprint(a.ID(), " ", a.Active)
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

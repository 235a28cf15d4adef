package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/daemon/modbus"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/store"
	storehistory "github.com/shaftwatch/shaftwatch/internal/store/history"
)

// settings is a vessel file with everything loaded that could fail, so that adopting it cannot.
type settings struct {
	vessel  *config.Vessel
	monitor *monitor.Monitor // new; the monitor loop takes it over
	targets []target
}

func (d *Daemon) prepare(v *config.Vessel) (*settings, error) {
	if v.MQTT == nil {
		return nil, errNoMQTT(v)
	}
	if len(v.InfluxDB) > 0 && v.Identity.ID == "" {
		return nil, v.Errorf("vessel.id", "is missing; write the name that tells this ship's points from others in InfluxDB")
	}
	m, err := monitor.New(v, monitor.Options{Condition: d.condition})
	if err != nil {
		return nil, err
	}
	// The readings of a jack with no gateway are typed on the page.
	typed := slices.ContainsFunc(m.Live().Shafts, func(sh record.LiveShaft) bool { return len(sh.Bearings) > 0 })
	if len(m.Topics()) == 0 && !typed {
		return nil, v.Errorf("shafts", "has no signal with a topic, so there is nothing to watch; write topic on each speed, sensor and jack")
	}
	// A reload must not accept a file with which the next start, perhaps after a power cut, would fail.
	if err := modbus.Check(v); err != nil {
		return nil, err
	}
	targets, err := loadTargets(v)
	return &settings{v, m, targets}, err
}

func (s *settings) limits() store.Limits {
	c := s.vessel.Storage
	return store.Limits{MaxBytes: c.MaxSizeMiB << 20, RawBytes: c.RawSizeMiB << 20, MinFreeBytes: c.MinFreeMiB << 20}
}

// Reload reads the vessel file and its secrets again. On an error the old ones stay in force.
func (d *Daemon) Reload(ctx context.Context) error {
	path, _ := d.first.Source()
	v, err := config.Load(path)
	if err == nil {
		err = d.switchTo(ctx, v)
	}
	if err != nil {
		d.reloadProblem.Store(new("The changed vessel file was refused, and the old one is still in force. The Signals view and the log say why."))
		d.reloadErrors.Store(new(strings.Split(err.Error(), "\n")))
		return err
	}
	d.reloadProblem.Store(nil)
	d.reloadErrors.Store(nil)
	if keys := needingRestart(d.first, v); len(keys) > 0 {
		d.log.Warn("some changes take effect only at the next start", "keys", keys)
		d.reloadProblem.Store(new(fmt.Sprintf("Restart the daemon to change %s.", strings.Join(keys, ", "))))
	}
	return nil
}

func (d *Daemon) switchTo(ctx context.Context, v *config.Vessel) error {
	s, err := d.prepare(v)
	if err != nil {
		return err
	}
	return d.ask(ctx, func() error {
		state, err := d.monitorLoop.monitor.Checkpoint()
		if err != nil {
			return err
		}
		return d.monitorLoop.adopt(s, &history{vessel: d.Vessel(), state: state, monitor: d.monitorLoop.monitor})
	})
}

func needingRestart(running, wanted *config.Vessel) (keys []string) {
	for _, c := range storehistory.Changes(running, wanted) {
		section, _, _ := strings.Cut(c.Key, ".")
		if slices.Contains([]string{"mqtt", "http", "modbus", "data_dir"}, section) || c.Key == "vessel.id" {
			keys = append(keys, c.Key)
		}
	}
	return keys
}

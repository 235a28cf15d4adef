package daemon

import (
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// dieOn leaves a data directory as a daemon does that is killed during slow work on an entry.
func dieOn(t *testing.T, dir string, e store.Entry, stored bool) {
	t.Helper()
	var left []byte
	q := openQuarantine(dir, slog.New(slog.DiscardHandler))
	q.during(&e, stored, func() {
		testenv.Eventually(t, "the suspect to be named", func() bool {
			left, _ = os.ReadFile(q.path)
			return len(left) > 0
		})
	})
	if _, err := os.Stat(q.path); err == nil {
		t.Fatal("work that ended left a suspect")
	}
	testenv.WriteFile(t, dir, suspectName, string(left))
}

func entryOf(m sim.Message) store.Entry {
	return store.Entry{Messages: []store.Message{{Topic: m.Topic, Payload: m.Payload}}}
}

func TestOnlyTwoDeathsOnTheSameInputConvictIt(t *testing.T) {
	t.Parallel()
	a, b := entryOf(sim.Message{Topic: "speed", Payload: []byte("a")}), entryOf(sim.Message{Topic: "speed", Payload: []byte("b")})
	for name, c := range map[string]struct {
		deaths []store.Entry
		barred bool
	}{"once": {[]store.Entry{a}, false}, "on two messages": {[]store.Entry{b, a}, false}, "twice": {[]store.Entry{a, a}, true}} {
		dir := t.TempDir()
		for _, e := range c.deaths {
			dieOn(t, dir, e, false)
		}
		if q := openQuarantine(dir, slog.New(slog.DiscardHandler)); q.barsMessages(a) != c.barred || q.barsMessages(b) {
			t.Errorf("%s: %+v", name, q.last)
		}
	}
}

func TestAMessageThatTheDaemonDiedOnIsSetAside(t *testing.T) {
	t.Parallel()
	dir, text, messages := t.TempDir(), ship(t), steady(t, 90, 40)
	data := filepath.Join(dir, "data")
	if err := os.Mkdir(data, 0o750); err != nil {
		t.Fatal(err)
	}
	for range fatalDeaths {
		dieOn(t, data, entryOf(messages[200]), false)
	}
	d, stop := start(t, dir, text)
	publish(t, d, d.Broker(), messages)
	awaitTrend(t, d, 35*time.Second)
	gaps := slices.DeleteFunc(stored[record.Quality](t, d, record.KindQuality), func(q record.Quality) bool { return q.Cause != "gap" })
	if len(gaps) != 1 || gaps[0].Time.Sub(epoch.Add(20*time.Second)).Abs() > 2*time.Second {
		t.Errorf("gaps %+v, want one at 20 s", gaps)
	}
	if problems := d.Health().Problems; len(problems) != 1 || !strings.Contains(problems[0], "aside") {
		t.Errorf("problems: %q", problems)
	}
	stop()
}

func TestAStoredEntryThatTheDaemonDiedOnIsNotReplayed(t *testing.T) {
	t.Parallel()
	v := newVoyager(t, sim.VesselYAML)
	for i, m := range steady(t, 90, 20) {
		v.step(time.Duration(i)*100*time.Millisecond, m)
	}
	v.commit(false)
	fatal := store.Entry{Uptime: 10 * time.Second}
	for range fatalDeaths {
		dieOn(t, v.dir, fatal, true)
	}
	v.restart(sim.VesselYAML)
	if seconds := 3600 * v.totals().CountedHours; seconds < 4 || seconds > 10 {
		t.Errorf("%.1f s were counted, and the entry at 10 s must not have been reached", seconds)
	}
}

package daemon

import (
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// voyager does the work of the monitor loop and the store writer on a clock that the test sets. The
// monitor, the store and the recovery are the real ones.
type voyager struct {
	t       *testing.T
	dir     string
	text    string
	vessel  *config.Vessel
	store   *store.Store
	monitor *monitor.Monitor
	batch   store.Batch // not yet committed, so not yet acknowledged
	now     time.Duration
	// judgedAt is when a cycle was last judged, or the shaft was last seen to stand.
	judgedAt time.Duration
}

func newVoyager(t *testing.T, text string) *voyager {
	v := &voyager{t: t, dir: t.TempDir()}
	v.restart(text)
	t.Cleanup(func() { v.store.Close() })
	return v
}

func (v *voyager) must(err error) {
	v.t.Helper()
	if err != nil {
		v.t.Fatal(err)
	}
}

// restart is a kill and a start. It returns the messages that the broker would deliver again.
func (v *voyager) restart(text string) (unacknowledged []sim.Message) {
	for _, e := range v.batch.Entries {
		for _, m := range e.Messages {
			unacknowledged = append(unacknowledged, sim.Message{Topic: m.Topic, Payload: m.Payload})
		}
	}
	if v.batch = (store.Batch{}); v.store != nil {
		v.store.Close()
	}
	var err error
	log := slog.New(slog.DiscardHandler)
	v.text, v.vessel = text, load(v.t, v.dir, text)
	v.store, err = store.Open(v.dir, store.Options{Vessel: "demo"})
	v.must(err)
	before, err := recall(v.t.Context(), v.store, v.vessel, openQuarantine(v.dir, log), log)
	v.must(err)
	v.monitor, err = monitor.New(v.vessel, monitor.Options{OnCycle: func(c *monitor.Cycle) {
		if c.Fault == "" {
			v.judgedAt = v.now
		}
	}})
	if v.must(err); before != nil {
		v.batch.Records, _, err = before.handOver(v.monitor, log)
		v.must(err)
		if slices.ContainsFunc(v.batch.Records, func(r record.Record) bool { return r.Head().Kind == record.KindFatigue }) {
			v.judgedAt = v.now // The old monitor has judged the samples that were waiting.
		}
	}
	v.commit(true)
	return unacknowledged
}

func (v *voyager) commit(checkpoint bool) {
	if checkpoint {
		state, err := v.monitor.Checkpoint()
		v.must(err)
		v.batch.Checkpoint = &store.Checkpoint{Monitor: state, VesselFile: []byte(v.text)}
	}
	v.must(v.store.Commit(v.batch))
	v.batch = store.Batch{}
}

func (v *voyager) step(now time.Duration, messages ...sim.Message) {
	v.now = now
	e := store.Entry{Uptime: now, Wall: epoch.Add(now)}
	for _, m := range messages {
		e.Messages = append(e.Messages, store.Message{Topic: m.Topic, Payload: m.Payload})
	}
	o := play(v.monitor, e)
	if v.must(o.fault); o.clockActed || len(messages)+len(o.records) > 0 {
		v.batch.Entries = append(v.batch.Entries, e)
	}
	// The trends are left out, which keeps the test quick.
	v.batch.Records = append(v.batch.Records, slices.DeleteFunc(o.records, func(r record.Record) bool { return store.Periodic(r.Head().Kind) })...)
}

func (v *voyager) totals() record.Fatigue { return *v.monitor.Live().Shafts[0].Sections[0].Fatigue }

// A day of the month has one passage under way, and the gateway is switched off for the rest of it.
const (
	underWayS = 420
	monthDays = 30
)

// dayAtSea returns a day's messages, second by second. The shaft starts, crosses the barred range
// four times, and stops.
func dayAtSea(t *testing.T, vessel *config.Vessel, day int) (seconds [][]sim.Message) {
	programme := sim.From(0).Hold(15).Ramp(80, 45).Hold(100).Ramp(35, 40).Ramp(75+float64(day%10), 40).Hold(120).Ramp(0, 45).Hold(15)
	s, err := sim.New(vessel, sim.Options{Programme: programme, StartNs: int64(epoch.Add(time.Duration(day) * 24 * time.Hour)), RateHz: 100, Seed: uint64(day)})
	if err != nil {
		t.Fatal(err)
	}
	for !s.Done() {
		seconds = append(seconds, s.Messages(time.Second))
	}
	return seconds
}

// sail plays a month. What happens on board comes from one seed, and is the same in both runs: outages that
// lose data, and edits of the vessel file. With disturbed, the delivery is spoiled too, in ways that lose nothing.
func sail(t *testing.T, days [][][]sim.Message, seed uint64, disturbed bool) (v *voyager, done map[string]int) {
	v, done = newVoyager(t, sim.VesselYAML), map[string]int{}
	onBoard, delivery := rand.New(rand.NewPCG(seed, 1)), rand.New(rand.NewPCG(seed, 2))
	var delivered [][]sim.Message
	for day, seconds := range days {
		var queue [][]sim.Message
		start, editAt, lostFrom := time.Duration(day)*24*time.Hour, onBoard.IntN(3*underWayS), onBoard.IntN(3*underWayS)
		lostUntil, slowUntil, stalledUntil := lostFrom+10+onBoard.IntN(120), 0, 0
		edit := strings.Replace(sim.VesselYAML, "tensile_mpa: 600", fmt.Sprint("tensile_mpa: ", 560+onBoard.IntN(80)), 1)
		for s := 0; s < underWayS+30 || len(queue) > 0; s++ {
			now := start + time.Duration(s)*time.Second
			if s < len(seconds) {
				if queue = append(queue, seconds[s]); s >= lostFrom && s < lostUntil {
					queue[len(queue)-1] = nil
					done["seconds lost"]++
				}
			}
			v.step(now)
			fault := delivery.IntN(600)
			switch {
			case !disturbed || s < 5 || s >= underWayS:
			case fault < 3:
				v.step(now, v.restart(v.text)...)
				done["kills"]++
			case fault < 5: // up to 25 minutes, and half of the time from long ago
				to := len(delivered) - delivery.IntN(2)*delivery.IntN(len(delivered))
				v.step(now, slices.Concat(delivered[max(0, to-1-delivery.IntN(1500)):to]...)...)
				done["second deliveries"]++
			case fault < 6:
				slowUntil = s + 20 + delivery.IntN(100)
				done["slow links"]++
			case fault < 7:
				stalledUntil = s + 5 + delivery.IntN(200)
				done["stalls"]++
			}
			for len(queue) > 0 && s >= stalledUntil && (s >= slowUntil || s%5 == 0) {
				if sent := min(s+1, len(seconds)) - len(queue); sent == editAt {
					v.commit(false)
					v.restart(edit)
					done["edits"]++
				}
				v.step(now, queue[0]...)
				if delivered, queue = append(delivered, queue[0]), queue[1:]; s < slowUntil {
					break
				}
			}
			if s%40 == 0 {
				v.commit(s%120 == 0)
			}
			v.step(now) // the next tick
			v.wantNoSilentBlindness(len(queue))
		}
	}
	v.commit(true)
	return v, done
}

// wantNoSilentBlindness checks that a shaft that is not being judged, or is judged late, has an alarm and is
// not called watched.
func (v *voyager) wantNoSilentBlindness(secondsBehind int) {
	const silence, slowestWindow = 5 * time.Second, 8 * time.Second // four turns at 30 rpm
	live := v.monitor.Live()
	sh := live.Shafts[0]
	if sh.Watch != record.Unwatched && sh.RPM != nil && *sh.RPM < 30 && sh.Time.Sub(epoch) > v.now-silence-slowestWindow {
		v.judgedAt = v.now // It stands, or is starting or stopping, and that is known from recent data.
	}
	if v.now-v.judgedAt <= silence+slowestWindow && time.Duration(secondsBehind)*time.Second <= silence+slowestWindow {
		return
	}
	alarmed := slices.ContainsFunc(live.Alarms, func(a record.Alarm) bool { return a.Active && a.Kind == record.DataGap })
	if !alarmed || sh.Watch == record.Watched && v.now-v.judgedAt > silence+slowestWindow+time.Second {
		v.t.Fatalf("at %v the data is %d s behind, and nothing has been judged for %v: the shaft is %s, and data_gap is active: %t",
			v.now, secondsBehind, v.now-v.judgedAt, sh.Watch, alarmed)
	}
}

func TestAMonthOfFaultsChangesNoTotalAndHidesNoBlindness(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	vessel := load(t, t.TempDir(), sim.VesselYAML)
	days := make([][][]sim.Message, monthDays)
	for day := range days {
		days[day] = dayAtSea(t, vessel, day)
	}
	for _, seed := range monthSeeds() {
		calm, _ := sail(t, days, seed, false)
		rough, done := sail(t, days, seed, true)
		got, want := rough.totals(), calm.totals()
		t.Logf("seed %d: %v; %.0f cycles, damage %.6g", seed, done, got.Cycles, got.Damage)
		if len(done) != 6 || want.BarredRanges[0].Passages < 3*monthDays {
			t.Fatalf("the month is not as eventful as meant: %v, %+v", done, want.BarredRanges)
		}
		if got.Cycles != want.Cycles || math.Abs(got.Damage/want.Damage-1) > 1e-12 || got.CountedHours != want.CountedHours {
			t.Errorf("seed %d: %g cycles, damage %g and %g hours; want %g, %g and %g", seed, got.Cycles, got.Damage, got.CountedHours, want.Cycles, want.Damage, want.CountedHours)
		}
		passages := func(v *voyager) (times []record.Time) {
			v.must(store.Each(t.Context(), v.store, store.Query{Kind: record.KindPassage}, func(p record.Passage) error { times = append(times, p.Time); return nil }))
			return times
		}
		if got, want := passages(rough), passages(calm); !slices.Equal(got, want) {
			t.Errorf("seed %d: %d passages, want %d at the same times", seed, len(got), len(want))
		}
	}
}

// monthSeeds begins with a month that has an edit while a backlog waits behind an outage.
func monthSeeds() []uint64 {
	seeds := []uint64{4000}
	for seed := uint64(100); seed < 139 && os.Getenv("SHAFTWATCH_SOAK") != ""; seed++ {
		seeds = append(seeds, seed)
	}
	return seeds
}

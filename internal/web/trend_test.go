package web

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/sim"
	"github.com/shaftwatch/shaftwatch/internal/store"
	"github.com/shaftwatch/shaftwatch/internal/trial"
)

// judgedCycle is what the monitor found of one cycle, noted apart from any record.
type judgedCycle struct {
	time  record.Time
	share float64
}

// voyage passes the barred range many times in 40 minutes. Its critical lies near the range's upper edge.
func voyage(t *testing.T, f *fixture) (records []record.Record, cycles []judgedCycle) {
	t.Helper()
	m, err := monitor.New(f.vessel, monitor.Options{OnCycle: func(c *monitor.Cycle) {
		if _, limitMPa := c.Running.Limit(); c.Fault == "" {
			cycles = append(cycles, judgedCycle{record.Time(c.MidNs()), c.Amplitude / limitMPa})
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	programme := sim.From(40)
	for i := range 10 {
		programme = programme.Hold(50).Ramp(66+float64(i), 60+3*float64(i)).Hold(70).Ramp(40, 50)
	}
	ship, err := sim.New(f.vessel, sim.Options{StartNs: int64(epoch), Programme: programme, RateHz: 200, CriticalRPM: 55, PeakMPa: 100, NoiseMPa: 0.5})
	if err != nil {
		t.Fatal(err)
	}
	for !ship.Done() {
		for _, out := range ship.Next(time.Second) {
			m.Push(slices.IndexFunc(m.Inputs(), func(in monitor.Input) bool { return in.ID == out.ID }), out.Block)
		}
	}
	m.Finish()
	return m.Drain(), cycles
}

// asFirstRelease takes from the trends what the first release did not store.
func asFirstRelease(records []record.Record) (old []record.Record) {
	for _, r := range records {
		if trend, ok := r.(record.Trend); ok {
			if trend.Judged, trend.Spectra = nil, nil; len(trend.Orders) == 0 {
				continue
			}
			r = trend
		}
		old = append(old, r)
	}
	return old
}

func (f *fixture) trim(maxBytes int64) {
	f.t.Helper()
	f.store.SetLimits(store.Limits{MaxBytes: maxBytes})
	for behind := true; behind; {
		usage, err := f.store.Trim()
		if err != nil {
			f.t.Fatal(err)
		}
		behind = usage.Behind
	}
}

func trendPath(from, to record.Time) string {
	return fmt.Sprintf("trend?shaft=main&section=intermediate&from=%s&to=%s", from.Append(nil), to.Append(nil))
}

// trendRows returns the rows of the CSV file, each by the names of its columns.
func (f *fixture) trendRows(path string) (rows []map[string]string) {
	f.t.Helper()
	lines, err := csv.NewReader(strings.NewReader(f.send(apiRoot+path+"&format=csv", "").body)).ReadAll()
	if err != nil {
		f.t.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// worstThreeWays returns the highest share of the limit that the view, its CSV and the report give. It is 0 for none.
func (f *fixture) worstThreeWays(from, to record.Time, points int) (shares [3]float64, view sectionTrend, verdict trial.Verdict) {
	f.t.Helper()
	view = fetch[sectionTrend](f, fmt.Sprintf("%s&points=%d", trendPath(from, to), points))
	if view.Worst != nil {
		shares[0] = *view.Worst.ShareOfLimit
	}
	for _, p := range view.Points {
		if p.Time < from || p.Time >= to || p.Worst.Time < from || p.Worst.Time >= to || len(view.Points) > points {
			f.t.Errorf("%s: among %d points is %+v", trendPath(from, to), len(view.Points), p)
		}
	}
	for _, row := range f.trendRows(trendPath(from, to)) {
		share, _ := strconv.ParseFloat(row["share_of_limit"], 64)
		shares[1] = max(shares[1], share)
	}
	result, err := trial.FromStore(f.t.Context(), f.vessel, f.store, from, to)
	if errors.Is(err, trial.ErrNoData) {
		return shares, view, ""
	} else if err != nil {
		f.t.Fatal(err)
	}
	defer result.Close()
	shares[2] = *result.Shafts[0].Sections[0].Worst.PercentOfLimit / 100
	return shares, view, result.Verdict
}

func TestTheViewItsCSVAndTheReportAgree(t *testing.T) {
	t.Parallel()
	simulated := start(t, "")
	simulated.vessel.Shafts[0].TrendInterval = 5 * time.Second
	records, cycles := voyage(t, simulated)
	for _, c := range []struct {
		name         string
		old, trimmed bool
	}{{"whole", false, false}, {"trimmed", false, true}, {"first release", true, false}, {"first release, trimmed", true, true}} {
		t.Run(c.name, func(t *testing.T) {
			f, random := start(t, ""), rand.New(rand.NewPCG(17, 13))
			if c.old {
				f.commit(asFirstRelease(records)...)
			} else {
				f.commit(records...)
			}
			if c.trimmed {
				f.trim(2 << 20)
			}
			trimmed := 0
			for range 25 {
				from := epoch.Add(time.Duration(random.Float64() * 2400e9))
				to := from.Add(time.Duration(math.Pow(1000, random.Float64()) * 2e9))
				shares, view, verdict := f.worstThreeWays(from, to, 2+random.IntN(30))
				if slices.Max(shares[:])-slices.Min(shares[:]) > 1e-9 {
					t.Errorf("%s: the view, the CSV and the report give %v", trendPath(from, to), shares)
				}
				want := 0.0
				for _, cycle := range cycles {
					if cycle.time >= from && cycle.time < to {
						want = max(want, cycle.share)
					}
				}
				if len(view.Trimmed) > 0 {
					if trimmed++; verdict == trial.Pass {
						t.Errorf("%s is trimmed, and passes", trendPath(from, to))
					}
				} else if !c.old && math.Abs(shares[0]-want) > 1e-5 {
					t.Errorf("%s: the worst share is %g, but the monitor found %g", trendPath(from, to), shares[0], want)
				}
			}
			if c.trimmed != (trimmed > 0) {
				t.Errorf("%d ranges were trimmed", trimmed)
			}
			// The roll-ups lose no excess, however little is left.
			all, _, _ := f.worstThreeWays(epoch-1e9, epoch.Add(time.Hour), 2)
			want := slices.MaxFunc(cycles, func(a, b judgedCycle) int { return int(math.Copysign(1, a.share-b.share)) }).share
			if !c.old && math.Abs(all[0]-want) > 1e-5 || math.Abs(all[0]-all[2]) > 1e-9 {
				t.Errorf("the whole voyage's worst share is %v, want %g", all, want)
			}
		})
	}
}

// The first release ranked its roll-ups by τ1, also in a barred range. For the built-in ship, τ1 is
// 760/18 × (0.35 + 0.93 × 450^-0.2) × (3 - 2λ²) MPa, and τ2 is 1.7 times that.
func TestAPermittedPassageOfTheFirstReleaseHidesNoExcess(t *testing.T) {
	f := start(t, "")
	tau1 := func(rpm float64) float64 { return 760.0 / 18 * (0.35 + 0.93*math.Pow(450, -0.2)) * (3 - 2*rpm*rpm/1e4) }
	window := func(second time.Duration, rpm, peakRPM, stressMPa float64) record.Trend {
		trend := trendAt(epoch.Add(second*time.Second), stressMPa)
		trend.RPM, trend.PeakRPM, trend.Tau1MPa, trend.Tau2MPa = rpm, peakRPM, new(tau1(rpm)), new(1.7*tau1(rpm))
		return trend
	}
	f.commit(window(100, 40, 40, 5), window(3601, 53, 53, 100), window(3604, 62, 60, 70), window(7000, 80, 80, 5))
	shares, view, verdict := f.worstThreeWays(epoch, epoch.Add(30*24*time.Hour), 10)
	if want := 70 / tau1(60); slices.Max(shares[:])-want > 1e-5 || want-slices.Min(shares[:]) > 1e-5 || view.Worst.Standing != "over_tau1" || verdict != trial.Fail {
		t.Errorf("shares %v, %+v and the verdict %s; want %g at 60 rpm", shares, view.Worst, verdict, want)
	}

	// The range was 48 to 61 rpm at the time, so that cycle was permitted too.
	f.commit(record.Settings{Time: epoch.Add(24 * time.Hour), Changes: []record.Change{{Key: "shafts[main].barred_ranges[0].to_rpm", From: "61", To: "58"}}})
	shares, view, verdict = f.worstThreeWays(epoch, epoch.Add(30*24*time.Hour), 10)
	if want := 100 / (1.7 * tau1(53)); math.Abs(shares[0]-want) > 1e-5 || math.Abs(shares[2]-want) > 1e-5 || verdict != trial.Inconclusive {
		t.Errorf("shares %v and the verdict %s; want %g", shares, verdict, want)
	}
	if len(view.LimitChanges) != 1 || view.LimitChanges[0].Text != "barred_ranges[0].to_rpm from 61 to 58" || view.BarredRanges[0].ToRPM != 61 {
		t.Errorf("changes %+v and ranges %+v", view.LimitChanges, view.BarredRanges)
	}
}

func TestTheCSVHasEveryRecordUnlessItSaysOtherwise(t *testing.T) {
	f := start(t, "")
	var records []record.Record
	for second := range 1500 {
		records = append(records, trendAt(epoch.Add(time.Duration(second)*time.Second), 10))
	}
	f.commit(records...)
	path := trendPath(epoch, epoch.Add(24*time.Hour)) + "&order=0.5"
	if rows := f.trendRows(path); len(rows) != 1500 || rows[0]["worst_of_s"] != "" || rows[0]["order"] != "0.5" || rows[0]["order_mpa"] != "1" {
		t.Errorf("%d rows, the first %v", len(rows), rows[0])
	}
	if got := fetch[sectionTrend](f, trendPath(epoch, epoch+1e9)+"&order=all").Points; len(got) != 1 || len(got[0].Orders) != 2 {
		t.Errorf("with all orders: %+v", got)
	}
	if rows := f.trendRows(path + "&points=290"); len(rows) != 5 || rows[0]["worst_of_s"] != "300" {
		t.Errorf("%d rows, the first %v", len(rows), rows[0])
	}
}

package web

import (
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

// startBulkCarrier serves the example, whose model has its critical at 53.1 rpm, beside a maker's curve that peaks
// with 80 MPa at 50 rpm. Its last passage in the normal condition showed 72 MPa at 52 rpm.
func startBulkCarrier(t *testing.T) *fixture {
	t.Helper()
	f := start(t, "")
	v, err := config.Load("../../examples/trial/bulk-carrier.yaml")
	if err != nil {
		t.Fatal(err)
	}
	f.vessel, v.Shafts[0].MakerCurves = v, filepath.Join(t.TempDir(), "maker.csv")
	if err := os.WriteFile(v.Shafts[0].MakerCurves, []byte("rpm,intermediate\n30,5\n45,20\n50,80\n55,22\n100,10\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	at := func(minute int) record.Time { return epoch.Add(time.Duration(minute) * time.Minute) }
	passage := func(minute int, order, rpm, mpa float64) record.Resonance {
		return record.Resonance{Time: at(minute), Shaft: "main", Section: "intermediate", Order: order, RPM: rpm, SteadyMPa: mpa}
	}
	misfiring := trendAt(at(29), 50)
	misfiring.Judged = nil
	misfiring.Judged.Add(record.Judged{Manner: record.Manner{Condition: config.ConditionMisfire}, From: at(28), Until: at(29), RPM: 50})
	f.commit(passage(1, 6, 53, 75), passage(10, 6, 52, 72), passage(20, 4, 78, 7), misfiring, passage(30, 6, 51, 60))
	return f
}

func TestTheLastPassageIsComparedInItsOwnCondition(t *testing.T) {
	f := startBulkCarrier(t)
	const path = "calculated?shaft=main&section=intermediate"
	got := fetch[calculatedStress](f, path)
	if len(got.Curves) != 2 || len(got.Differences) != 2 || got.Passage.RPM != 52 {
		t.Fatalf("%d curves, passage %+v, differences %+v", len(got.Curves), got.Passage, got.Differences)
	}
	own, makers := got.Differences[0], got.Differences[1]
	if math.Abs(own.FrequencyPercent-(5200/53.1-100)) > 0.1 || !own.OrderAlone || math.Abs(makers.FrequencyPercent-4) > 1e-9 || math.Abs(makers.StressPercent+10) > 1e-9 {
		t.Errorf("differences %+v", got.Differences)
	}
	if got = fetch[calculatedStress](f, path+"&condition=misfire"); len(got.Curves) != 1 || got.Passage.RPM != 51 {
		t.Errorf("in misfiring: %d curves, and passage %+v", len(got.Curves), got.Passage)
	}

	// A reload brings another vessel, whose table has gone.
	v := *f.vessel
	v.Shafts = []config.Shaft{v.Shafts[0]}
	f.vessel, v.Shafts[0].MakerCurves = &v, filepath.Join(t.TempDir(), "gone.csv")
	if got = fetch[calculatedStress](f, path); len(got.Curves) != 1 || len(got.Missing) != 1 {
		t.Errorf("without the maker's table: %d curves, and missing %q", len(got.Curves), got.Missing)
	}
}

func TestCalculatedCurvesInChromium(t *testing.T) {
	t.Parallel()
	f, b := startBulkCarrier(t), newBrowser(t)
	f.locked(func() { f.live = record.Live{Shafts: turning(new(12.3))} })
	b.open(f.url)
	b.await(".stress .against", "order 6 at 52.0 rpm")
	b.await(".stress .against", "maker's curve of all orders: frequency +4.0")
	b.until(`['calculated', 'maker'].every(kind => document.querySelector('.stress path.' + kind)?.getBBox().height > 20)`)
}

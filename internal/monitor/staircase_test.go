package monitor_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func (s *wearShip) report(second int, fields string) {
	s.t.Helper()
	if err := s.deliver("lab", fmt.Sprintf(`{"t": %d, %s}`, epochS+second, fields)); err != nil {
		s.t.Fatalf("%v", err)
	}
}

// wantSeries compares the live results with such as "300o 320x", and counts the records so far.
func (s *wearShip) wantSeries(want string, records int) {
	s.t.Helper()
	var got []string
	for _, test := range s.Live().Staircases[0].Tests {
		got = append(got, fmt.Sprint(test.Stress)+map[bool]string{true: "x", false: "o"}[test.Failed])
	}
	if told := len(all[record.Staircase](s)); strings.Join(got, " ") != want || told != records {
		s.t.Fatalf("%v after %d records, want %s after %d", got, told, want, records)
	}
}

func TestLiveModifiedSeries(t *testing.T) {
	s := newWearShip(t, wearVessel(t, "", "staircase_series: [{id: a, topic: lab, modified: true}]"), false, 0, 0)
	for n, failure := range []int{375, 400, 375, 425, 375} {
		for level := 325; level <= failure; level += 25 {
			for range 2 { // as QoS 1 may
				s.report(0, fmt.Sprintf(`"specimen": %d, "stress": %d, "failed": %v`, n, level, level == failure))
			}
		}
		s.restart()
	}
	told := all[record.Staircase](s)
	if len(told) != 18 || told[0].Mean != nil || told[17].Time != told[0].Time+17 {
		t.Fatalf("%+v", told)
	}
	wantShare(t, "mean_90", *told[17].Mean90, 365.65, 2e-5)
	wantShare(t, "std_dev_90", *told[17].StdDev90, 39.81, 2e-4)
}

func TestLiveSeriesTakesLateResultsAndCorrections(t *testing.T) {
	s := newWearShip(t, wearVessel(t, "", "staircase_series: [{id: a, topic: lab, runout_cycles: 2.0e+6}]"), false, 0, 0)
	s.report(1, `"specimen": "1", "stress": 300, "cycles": 2e6`)
	s.report(3, `"specimen": "3", "stress": 3000, "failed": "runout"`)
	s.report(2, `"specimen": "2", "stress": 320, "failed": 1`)
	s.wantSeries("300o 320x 3000o", 3)
	s.report(4, `"specimen": "3", "stress": 300, "failed": false`)
	s.report(3, `"specimen": "3", "stress": 3000, "failed": "runout"`)
	s.wantSeries("300o 320x 300o", 4)
	s.report(5, `"specimen": "1", "stress": 300, "cycles": 1e6`)
	s.report(6, `"specimen": "2", "stress": 320, "withdrawn": true`)
	s.report(2, `"specimen": "2", "stress": 320, "failed": 1`)
	s.wantSeries("300x 300o", 6)

	for payload, want := range map[string]string{
		`[1]`:                               "JSON object",
		`{"specimen": "4", "failed": true}`: "stress",
		`{"specimen": "4", "stress": -3, "failed": true}`:                      "above zero",
		`{"stress": 300, "failed": true}`:                                      `"specimen" must`,
		`{"specimen": "4", "stress": 300}`:                                     "no outcome",
		`{"specimen": "4", "stress": 300, "failed": null}`:                     "no outcome",
		`{"specimen": "4", "stress": 300, "failed": 2}`:                        "no outcome",
		`{"t": 1766311200000, "specimen": "4", "stress": 300, "failed": true}`: "year 2200",
	} {
		if err := s.deliver("lab", payload); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", payload, err, want)
		}
	}
	if err := s.deliver("lab", `{"specimen": "0", "stress": 280, "failed": false}`); err != nil {
		t.Fatal(err)
	}
	s.wantSeries("280o 300x 300o", 7) // it arrived at second 0
}

func TestKneeFromASeries(t *testing.T) {
	const curve = "sn_curve: {knee_series: a, knee_factor: 0.25, knee_cycles: 1.0e+7, slope: 5}"
	file := filepath.Join(testenv.Root(), "examples", "fatigue", "specimens.csv")
	f := newWearShip(t, wearVessel(t, curve, fmt.Sprintf("staircase_series: [{id: a, file: %q}]", file)), true, 70, 90).run(60).totals()
	wantShare(t, "damage", f.Damage, 420/1e7*math.Pow(90/(0.25*275.9653), 5), 0.02)
	if f.Curve != record.CurveSeries || f.Assumed {
		t.Errorf("%+v", f)
	}

	s := newWearShip(t, wearVessel(t, curve, "staircase_series: [{id: a, topic: lab}]"), false, 70, 30).run(10)
	if f := s.totals(); f.Curve != record.CurveDefault || !f.Assumed || !strings.Contains(f.Note, "series a gives no fatigue strength yet") {
		t.Errorf("before the first result: %+v", f)
	}
	for n, level := range []int{300, 320, 300, 320} {
		s.report(n, fmt.Sprintf(`"specimen": %d, "stress": %d, "failed": %v`, n, level, level == 320))
	}
	// s is one step. With three degrees of freedom, t is 1.6377 and χ² is 0.58437.
	wantShare(t, "knee", *s.totals().KneeMPa, 0.25*(310-1.6377*20/2-20*math.Sqrt(3/0.58437)), 1e-4)
}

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

func (s *wearShip) edit(action record.SpecimenAction, at *record.SpecimenKey, name string, stress float64, failed bool) error {
	return s.Apply(record.Command{Specimen: &record.SpecimenCommand{Action: action, Series: "a", At: at, Specimen: name, Stress: stress, Failed: failed, By: "lab"}})
}

// wantRows compares the page's table with such as "1:300o (2:320x)", where the second is withdrawn.
func (s *wearShip) wantRows(want string) {
	s.t.Helper()
	s.restart()
	var got []string
	for _, r := range s.Live().Staircases[0].Rows {
		text := fmt.Sprintf("%s:%g%s", r.Specimen, r.Stress, map[bool]string{true: "x", false: "o"}[r.Failed])
		if r.Withdrawn {
			text = "(" + text + ")"
		}
		got = append(got, text)
	}
	if strings.Join(got, " ") != want {
		s.t.Fatalf("%v, want %s", got, want)
	}
}

func TestAResultIsChangedInItsPlace(t *testing.T) {
	file := testenv.WriteFile(t, t.TempDir(), "a.csv", "specimen,stress,failed\n1,300,0\n22,320,1\n")
	s := newWearShip(t, wearVessel(t, "", fmt.Sprintf("staircase_series: [{id: a, topic: lab, file: %q}]", file)), false, 0, 0)
	key := func(name string, stress float64) *record.SpecimenKey {
		return &record.SpecimenKey{Specimen: name, Stress: stress}
	}
	s.report(1, `"specimen": "33", "stress": 300, "failed": false`)
	s.report(2, `"specimen": "5", "stress": 300, "failed": false`)
	must(t, s.edit(record.SpecimenEnter, key("5", 300), "4", 320, true))
	must(t, s.edit(record.SpecimenCorrect, key("22", 320), "2", 320, true))
	s.report(3, `"specimen": "3", "corrects": "33", "stress": 300, "failed": false`)
	s.report(1, `"specimen": "33", "stress": 300, "failed": false`) // delivered again
	must(t, s.edit(record.SpecimenCorrect, key("5", 300), "5a", 300, false))
	s.wantRows("1:300o 2:320x 3:300o 4:320x 5a:300o")

	s.report(9, `"specimen": "1", "withdrawn": true`)
	must(t, s.edit(record.SpecimenWithdraw, key("4", 320), "", 0, false))
	s.wantRows("(1:300o) 2:320x 3:300o (4:320x) 5a:300o")
	must(t, s.edit(record.SpecimenCorrect, key("4", 320), "4", 320, true))
	for want, err := range map[string]error{
		"already stands in row 3": s.edit(record.SpecimenEnter, nil, "3", 320, true),
		"already stands in row 2": s.edit(record.SpecimenCorrect, key("3", 300), "2", 300, true),
		"no longer has":           s.edit(record.SpecimenWithdraw, key("33", 300), "", 0, false),
		"no result to withdraw":   s.deliver("lab", `{"specimen": "9", "withdrawn": true}`),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	s.wantRows("(1:300o) 2:320x 3:300o 4:320x 5a:300o")
	if refused := s.Live().Staircases[0].Refused; len(refused) != 1 || !strings.Contains(refused[0].Message, `"9"`) {
		t.Errorf("refused: %+v", refused)
	}
}

func TestARepeatedNumberLosesNoResult(t *testing.T) {
	s := newWearShip(t, wearVessel(t, "", "staircase_series: [{id: a, topic: lab}]"), false, 0, 0)
	s.report(1, `"specimen": 1, "stress": 300, "failed": false`)
	s.report(2, `"specimen": 2, "stress": 320, "failed": false`)
	s.report(3, `"specimen": 1, "stress": 340, "failed": true`)
	s.report(4, `"specimen": 4, "stress": 320, "failed": true`)
	warned := func() bool {
		return strings.Contains(fmt.Sprint(s.Live().Staircases[0].Warnings), "replaced a run-out at 300")
	}
	if s.wantRows("1:340x 2:320o 4:320x"); !warned() {
		t.Errorf("warnings: %v", s.Live().Staircases[0].Warnings)
	}
	must(t, s.edit(record.SpecimenSeparate, &record.SpecimenKey{Specimen: "1", Stress: 340}, "3", 0, false))
	s.report(3, `"specimen": 1, "stress": 340, "failed": true`) // delivered again
	if s.wantRows("1:300o 2:320o 3:340x 4:320x"); warned() {
		t.Error("the warning stays")
	}
}

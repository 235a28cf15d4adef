package campaign

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/assess/jackup"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestWhichResultsStand(t *testing.T) {
	v, err := config.Parse("vessel.yaml", []byte(`shafts:
- id: main
  bearings: [{id: b, expected_load_kn: 70, expected_loads: [{condition: hot, load_kn: 50}], jack: {correction_factor: 1, piston_area_mm2: 5000}}]`))
	if err != nil {
		t.Fatal(err)
	}
	run := func(number, campaign int, condition string, loadKN float64) record.Jackup {
		r := record.Jackup{Time: record.Time(10 * (number + 1)), Shaft: "main", Bearing: "b", Condition: condition}
		if number > 0 {
			r.JackRun = record.JackRun{Number: number, Campaign: campaign, Averaged: []int{number}}
		}
		r.Result = jackup.Combine(jackup.Bearing{CorrectionFactor: 1, ExpectedLoadKN: 70}, jackup.Result{Runs: []jackup.RunResult{{JackLoadKN: &loadKN}}})
		return r
	}
	note := func(action record.JackAction, campaign, stage, run int) []record.JackNote {
		return []record.JackNote{{Action: action, Shaft: "main", Campaign: campaign, Stage: stage, Run: run}}
	}
	for name, c := range map[string]struct {
		notes   []record.JackNote
		req     Request
		verdict jackup.Verdict
		says    string
	}{
		"the latest run":          {nil, Request{}, jackup.Fail, "must come down"},
		"the run before it":       {note(record.JackDiscard, 2, 0, 4), Request{}, jackup.Pass, "71.0 ±"},
		"none after a shim":       {note(record.JackShim, 2, 1, 0), Request{}, jackup.Inconclusive, "Not weighed again"},
		"none in a new campaign":  {note(record.JackBegin, 3, 0, 0), Request{}, jackup.Inconclusive, "No bearing has been weighed"},
		"another condition":       {nil, Request{Condition: "hot"}, jackup.Pass, "62.0 ±"},
		"an earlier campaign":     {note(record.JackBegin, 3, 0, 0), Request{To: 25}, jackup.Pass, "66.0 ±"},
		"the first release's run": {nil, Request{To: 15}, jackup.Fail, "must go up"},
	} {
		runs := []record.Jackup{run(0, 0, "cold", 40), run(1, 1, "cold", 66), run(2, 2, "hot", 62), run(3, 2, "cold", 71), run(4, 2, "cold", 95)}
		got, err := gather(v, runs, c.notes, c.req)
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := got.Document().WriteText(&text); err != nil || got.Verdict != c.verdict || !strings.Contains(text.String(), c.says) {
			t.Errorf("%s: %v, want %s and %q in\n%s", name, err, c.verdict, c.says, &text)
		}
	}
}

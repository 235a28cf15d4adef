package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func trialFolder(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for _, name := range []string{"zero.csv", "shunt.csv", "steps.csv", "misfire.csv"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestEachMistakeInATrialFileHasItsLineAndARemedy(t *testing.T) {
	path := filepath.Join(trialFolder(t), "trial.yaml")
	lines := [][2]string{
		{"zero: [{file: zero.csv, from_s: 9, to_s: 3}]", "write the earlier time as from_s"},
		{"shunt: {file: shunt.csv, resistor_ohm: 175, gauge_ohm: 350}", "write it in ohms"},
		{"runs:", ""},
		{"- {id: a, files: [step.csv]}", "the nearest name is steps.csv"},
		{"- {id: a, files: [steps.csv], to_s: 50}", "give each run its own"},
		{"- {id: b, files: [steps.csv], from_s: 40}", "times that do not overlap"},
		{"- {id: c, files: [misfire.csv], condition: misfiring}", "write one of normal, misfire, full_pitch, zero_pitch, astern"},
		{"- {id: d, files: [zero.csv], exclude: [{from_s: 1, to_s: 2}]}", "write why the stretch is left out"},
		{"- {id: e, file: shunt.csv}", "write files"},
		{"- {id: f, files: [.]}", "write the name of a recording in it"},
		{"- {id: g, files: [shunt.csv], from_s: 5 s}", "write the number alone"},
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line[0] + "\n")
	}
	_, err := ParseTrial(path, []byte(text.String()))
	if err == nil {
		t.Fatal("the file was accepted")
	}
	got := strings.Split(err.Error(), "\n")
	for i, line := range lines {
		if line[1] == "" {
			continue
		}
		if len(got) == 0 || !strings.HasPrefix(got[0], path+":"+plainNumber(float64(i+1))+": ") || !strings.Contains(got[0], line[1]) {
			t.Fatalf("line %d: want %q, got:\n%v", i+1, line[1], err)
		}
		got = got[1:]
	}
	if len(got) > 0 {
		t.Errorf("more mistakes than were made: %q", got)
	}
}

func TestASavedTrialKeepsItsCommentsAndFindsItsFiles(t *testing.T) {
	dir := trialFolder(t)
	trial, err := ParseTrial(filepath.Join(dir, "trial.yaml"), []byte(`# Night of the trial
zero: [{file: zero.csv}] # at the quay
shunt: {file: shunt.csv, resistor_ohm: 1746500, gauge_ohm: 350}
runs:
  # The sea was calm.
  - id: "010"
    files: [steps.csv] # from the aft logger
`))
	if err != nil {
		t.Fatal(err)
	}
	trial.Runs[0].Exclude = []Exclusion{{TimeRange: TimeRange{FromS: new(1766311200.5), ToS: new(1766311210.0)}, Reason: "radio: channel 16, twice"}}
	trial.Runs = append([]TrialRun{{ID: "cut", Files: []string{"misfire.csv"}, Condition: ConditionMisfire}}, trial.Runs...)
	path := filepath.Join(dir, "out", "trial.yaml")
	text, err := trial.Marshal(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"# Night of the trial", "# at the quay", "# The sea was calm.\n  - id: \"010\"", "[../steps.csv] # from the aft logger", "1746500", "1766311200.5"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
	again, err := ParseTrial(path, text)
	if err != nil {
		t.Fatal(err)
	}
	if run := again.Runs[1]; run.ID != "010" || run.Exclude[0].Reason != "radio: channel 16, twice" || *run.Exclude[0].FromS != 1766311200.5 {
		t.Errorf("the run came back as %+v", run)
	}
}

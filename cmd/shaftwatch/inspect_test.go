package main

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/command/inspect"
)

func TestInspectShowsWhatWasUnderstood(t *testing.T) {
	file := "Trial 3\nTime [ms];Stress [MPa];Spare;Note\n"
	for i := range 100 {
		stress := fmt.Sprint(i, ",5")
		if i == 7 {
			stress = ""
		}
		if i < 40 || i >= 60 {
			file += fmt.Sprintf("%d;%s;;ok\n", 1000+2*i, stress)
		}
	}
	path := tempFile(t, "trial.txt", file)
	got := decoded[struct{ Channels []json.RawMessage }](t, shaftwatch(t, "inspect", "--json", path).wantStatus(t, 0))
	want := []string{
		`{"column":2,"name":"Stress","unit":"MPa","rate_hz":500,"duration_s":0.198,"samples":79,"missing":1,"gaps":1,"first":0.5,"min":0.5,"max":99.5,"mean":50.5379,"std_dev":32.1915}`,
		`{"column":3,"name":"Spare","unit":"","rate_hz":500,"duration_s":null,"samples":0,"missing":0,"gaps":1,"first":null,"min":null,"max":null,"mean":null,"std_dev":null}`,
	}
	fourDecimals := regexp.MustCompile(`(\.\d{4})\d+`)
	if text := fourDecimals.ReplaceAllString(strings.Join(strings.Fields(fmt.Sprintf("%s", got.Channels)), ""), "$1"); text != "["+strings.Join(want, "")+"]" {
		t.Errorf("got %s\nwant %s", text, want)
	}
	table := strings.Join(strings.Fields(shaftwatch(t, "inspect", path).wantStatus(t, 0).stdout), " ")
	for _, want := range []string{"semicolon-delimited, decimal commas, data from line 3", `column "Time"`, "Start: 1 s", "2 Stress MPa 500 0.198 79 1 1 0.5 0.5 99.5 50.53797 32.19151"} {
		if !strings.Contains(table, want) {
			t.Errorf("%q is not in: %s", want, table)
		}
	}
}

func TestInspectNamesTheSettingAndTakesItAsAFlag(t *testing.T) {
	path := tempFile(t, "log.csv", "time,lift\n01/02/2026 10:00:00,1\n01/02/2026 10:00:07,2\n01/02/2026 10:00:09,3\n")
	if o := shaftwatch(t, "inspect", path).wantStatus(t, 2); !strings.Contains(o.stderr, "set date_order") || o.stdout != "" {
		t.Errorf("stdout %q, stderr %q", o.stdout, o.stderr)
	}
	o := shaftwatch(t, "inspect", "--date-order", "dmy", path).wantStatus(t, 0)
	if !strings.Contains(o.stdout, "2026-02-01 10:00:00.000") || !strings.Contains(o.stdout, "irregular") {
		t.Errorf("got %s", o.stdout)
	}
}

func TestInspectListsALoneColumnOfEdgeTimes(t *testing.T) {
	o := shaftwatch(t, "inspect", tempFile(t, "edges.csv", "time\n0.01\n0.021\n0.033\n")).wantStatus(t, 0)
	if table := strings.Join(strings.Fields(o.stdout), " "); !strings.Contains(table, "1 time - - - 3 0 0 0.01 0.01 0.033") {
		t.Errorf("got %s", table)
	}
}

func TestInspectShowsTheStartThatAHeaderStates(t *testing.T) {
	path := tempFile(t, "log.csv", "Start time: 2026-03-14 09:00:00\ntime,stress\n2.0,1\n2.5,2\n")
	if o := shaftwatch(t, "inspect", path).wantStatus(t, 0); !strings.Contains(o.stdout, "2 s, which is 2026-03-14 09:00:02.000") {
		t.Errorf("got %s", o.stdout)
	}
}

func TestInspectTakesATimeRangeAndKnowsPulseTimes(t *testing.T) {
	var file strings.Builder
	file.WriteString("time,volts,tacho\n")
	for i := range 3000 { // the pulses go on below the last sample
		if i < 2000 {
			fmt.Fprintf(&file, "%g,%d", float64(i)/100, 1+2*(i/1000))
		} else {
			file.WriteString(",")
		}
		fmt.Fprintf(&file, ",%.6f\n", (float64(i)+0.5)/150)
	}
	path := tempFile(t, "run.csv", file.String())
	got := decoded[inspect.Result](t, shaftwatch(t, "inspect", path, "--from", "9", "--to", "13", "--json").wantStatus(t, 0)).Channels
	if volts, tacho := got[0], got[1]; volts.Samples != 400 || math.Abs(*volts.Mean-2.5) > 1e-9 || volts.Pulses != nil ||
		tacho.Samples != 600 || tacho.Mean != nil || math.Abs(tacho.Pulses.MeanHz-150) > 0.01 {
		t.Errorf("got %+v", got)
	}
	if o := shaftwatch(t, "inspect", path).wantStatus(t, 0); !strings.Contains(o.stdout, "tacho, holds 3000 pulse times") {
		t.Errorf("got %s", o.stdout)
	}
	if o := shaftwatch(t, "inspect", path, "--from", "30").wantStatus(t, 2); !strings.Contains(o.stderr, "no sample between") {
		t.Errorf("got %s", o.stderr)
	}
}

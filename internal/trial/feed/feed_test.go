package feed_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

// table has two seconds of rows, ten to the second, with the time in every column.
func table(header string, fromS float64) string {
	text := header + "\n"
	for i := range 20 {
		text += strings.TrimSuffix(strings.Repeat(fmt.Sprintf("%.1f,", fromS+float64(i)/10), strings.Count(header, ",")+1), ",") + "\n"
	}
	return text
}

func TestFilesAreGroupedIntoTakes(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"both": table("time,stress,tacho", 0), "next": table("time,stress,tacho", 2), "later": table("time,stress,tacho", 60),
		"stress": table("time,stress", 0), "stress2": table("time,stress", 7), "tacho": table("tacho", 0.5), "tacho2": table("tacho", 7.5),
		"times": table("time", 0.5), "other": table("time,oil", 0), "kNm": table("time,stress [kNm],tacho", 0),
	} {
		testenv.WriteFile(t, dir, name, text)
	}
	for _, c := range []struct{ files, speedColumn, want string }{
		{"both", "tacho", "speed@0 line@0 speed@1 line@1 end"},
		{"tacho stress", "tacho", "line@0 speed@0.5 line@1 speed@1.5 end"},
		{"stress times", "time", "line@0 speed@0.5 line@1 speed@1.5 end"},
		{"both next", "tacho", "speed@0 line@0 speed@1 line@1 speed@2 line@2 speed@3 line@3 end"},
		{"later both", "tacho", "speed@60 line@60 speed@61 line@61 end speed@0 line@0 speed@1 line@1 end"},
		{"stress stress2 tacho tacho2", "tacho", "line@0 speed@0.5 line@1 speed@1.5 end line@7 speed@7.5 line@8 speed@8.5 end"},
		{"stress stress2 tacho", "tacho", "stress2 has line, but no speed goes with it"},
		{"both other", "tacho", "other has none of the columns"},
		{"both both", "tacho", "named twice"},
		{"stress", "tacho", "is in no recording"},
		{"stress", "", "column is missing"},
		{"kNm", "tacho", "is in kNm, but the vessel file says MPa"},
	} {
		inputs := []monitor.Input{
			{Shaft: "main", ID: monitor.SpeedID, Signal: &config.Signal{Column: c.speedColumn, Scale: 1}, Edges: true},
			{Shaft: "main", ID: "line", Signal: &config.Signal{Column: "stress", Scale: 1}, Unit: "MPa"},
		}
		var paths, got []string
		for name := range strings.FieldsSeq(c.files) {
			paths = append(paths, filepath.Join(dir, name))
		}
		f, err := feed.Open(paths, inputs, ingest.Options{})
		if err == nil {
			err = f.Each(t.Context(), func(item feed.Item) error {
				if item.End {
					got = append(got, "end")
				} else {
					got = append(got, fmt.Sprintf("%s@%g", inputs[item.Input].ID, float64(item.Block.TimeNs(0))/1e9))
				}
				return nil
			})
			f.Close()
		}
		if text := strings.Join(got, " "); err == nil && text != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %s %v\nwant %s", c.files, text, err, c.want)
		}
	}
}

func TestSlowColumnsAndUnevenStamps(t *testing.T) {
	for name, c := range map[string]struct {
		row     func(i int) string
		speeds  int
		warning string
	}{
		"a speed in every fiftieth row": {func(i int) string {
			return fmt.Sprintf("%.3f,1,%s", float64(i)/1000, map[bool]string{true: "80"}[i%50 == 7])
		}, 600, `"rpm" has blank cells`},
		"a dropout": {func(i int) string {
			return fmt.Sprintf("%.3f,1,%s", float64(i)/1000, map[bool]string{true: "80"}[i%50 < 2])
		}, 30000, ""},
		"a computer's stamps": {func(i int) string {
			return fmt.Sprintf("%.6f,1,80", float64(i)/1000+float64(i*i%97)*8e-6)
		}, 30000, "main/line has uneven time stamps"},
	} {
		rows := []string{"time,stress,rpm"}
		for i := range 30000 {
			rows = append(rows, c.row(i))
		}
		dir := t.TempDir()
		testenv.WriteFile(t, dir, "trial.csv", strings.Join(rows, "\n")+"\n")
		f, err := feed.Open([]string{filepath.Join(dir, "trial.csv")}, []monitor.Input{
			{Shaft: "main", ID: monitor.SpeedID, Signal: &config.Signal{Column: "rpm", Scale: 1}, Unit: "rpm"},
			{Shaft: "main", ID: "line", Signal: &config.Signal{Column: "stress", Scale: 1}, Unit: "MPa"},
		}, ingest.Options{})
		if err != nil {
			t.Fatal(err)
		}
		var counts [2]int
		err = f.Each(t.Context(), func(item feed.Item) error {
			counts[item.Input] += item.Block.Len()
			return nil
		})
		warnings := strings.Join(f.Warnings(), "\n")
		if err != nil || counts != [2]int{c.speeds, 30000} || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: %v samples, warnings %q, error %v", name, counts, warnings, err)
		}
		f.Close()
	}
}

package feed_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
	"github.com/shaftwatch/shaftwatch/internal/trial/feed"
)

func TestFilesAreJoinedByTheirStartTimes(t *testing.T) {
	const tenOClockS = 1766311200
	from := func(clock, header string, fromS float64) string {
		return "Start time: 2025-12-21 " + clock + "\n" + table(header, fromS)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"rpm": from("10:00:00", "time,rpm", 0), "stress": from("10:00:01.5", "time,stress", 0), "late": from("11:00:00", "time,stress", 0),
		"bare": table("time,stress", 0), "dated": table("time,stress", tenOClockS+0.5), "odd": from("10:00:00", "time,stress [digits]", 0),
		"both": from("10:00:00", "time,stress,rpm", 0), "next": from("10:00:02", "time,stress,rpm", 0), "runsOn": from("10:00:02", "time,stress,rpm", 2),
		"later": from("10:05:00", "time,stress,rpm", 0),
	} {
		testenv.WriteFile(t, dir, name, text)
	}
	for _, c := range []struct {
		files, startTimes string
		delay             time.Duration
		want, message     string
	}{
		{files: "stress rpm", want: "speed@0 speed@1 line@1.5 line@2.5 end", message: "stress starts 1.500 s after"},
		{files: "stress rpm", delay: time.Second, want: "speed@0 line@1.5 speed@1 line@2.5 end", message: "stress starts 1.500 s after"},
		{files: "rpm stress", startTimes: "ignore", want: "speed@0 line@0 speed@1 line@1 end"},
		{files: "rpm dated", want: "speed@1766311200 line@1766311200.5 speed@1766311201 line@1766311201.5 end", message: "dated starts 0.500 s after"},
		{files: "rpm dated", startTimes: "ignore", want: "speed@0 line@0 speed@1 line@1 end"},
		{files: "rpm bare", want: "speed@0 line@0 speed@1 line@1 end", message: "bare has none; they were taken to start together"},
		{files: "rpm odd", want: "speed@0 line@0 speed@1 line@1 end", message: `is in "digits", which is not a known unit; its values were taken as MPa`},
		{files: "rpm late", message: "late runs from 2025-12-21 11:00:00.000 to 2025-12-21 11:00:01.900"},
		{files: "both next", want: "speed@0 line@0 speed@1 line@1 speed@2 line@2 speed@3 line@3 end"},
		{files: "both runsOn", want: "speed@0 line@0 speed@1 line@1 speed@2 line@2 speed@3 line@3 end"},
		{files: "both later", want: "speed@0 line@0 speed@1 line@1 end speed@0 line@0 speed@1 line@1 end"},
	} {
		inputs := []monitor.Input{
			{Shaft: "main", ID: monitor.SpeedID, Signal: &config.Signal{Column: "rpm", Scale: 1}, Unit: "rpm"},
			{Shaft: "main", ID: "line", Signal: &config.Signal{Column: "stress", Scale: 1, Delay: c.delay}, Unit: "MPa"},
		}
		var paths, got []string
		for name := range strings.FieldsSeq(c.files) {
			paths = append(paths, filepath.Join(dir, name))
		}
		f, err := feed.Open(paths, inputs, ingest.Options{StartTimes: c.startTimes})
		if err != nil {
			t.Fatal(err)
		}
		err = f.Each(t.Context(), func(item feed.Item) error {
			if item.End {
				got = append(got, "end")
			} else {
				got = append(got, fmt.Sprintf("%s@%.12g", inputs[item.Input].ID, float64(item.Block.TimeNs(0))/1e9))
			}
			return nil
		})
		message := strings.Join(f.Warnings(), "\n")
		if err != nil {
			got, message = nil, err.Error()
		}
		if strings.Join(got, " ") != c.want || !strings.Contains(message, c.message) || c.message == "" && message != "" {
			t.Errorf("%s: %s, with %q\nwant %s, with %q", c.files, got, message, c.want, c.message)
		}
		f.Close()
	}
}

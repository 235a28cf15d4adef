package specimenlog_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/ingest"
	"github.com/shaftwatch/shaftwatch/internal/format/specimenlog"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestOnlyNamesAreTakenForSpecimens(t *testing.T) {
	const unnamed, named = " 300 true| 280 false| 300 true|", "A 300 true|B 280 false|C 300 true|"
	for _, c := range []struct{ table, want, warning string }{
		{"Stress,Failed,Remarks|300,1,at fillet|280,0,|300,1,at fillet", unnamed, ""},
		{"Comment,Stress,Status|ok,300,x|ok,280,o|ok,300,x", unnamed, ""},
		{"Stress,Status,Where|300,x,fillet|280,o,-|300,x,fillet", unnamed, ""},
		{"End,Stress,Cycles|broken,300,5e5|runout,280,1e7|broken,300,6e5", unnamed, ""},
		{"Stress,Failed,Cycles|300,1,5e5|280,0,1e7|300,1,6e5", unnamed, ""},
		{"Date,Stress,Failed|2026-03-14,300,1|2026-03-14,280,0|2026-03-15,300,1", unnamed, ""},
		{"Stress,Failed,Specimen notes|300,1,rusty|280,0,rusty|300,1,", unnamed, ""},
		{"Stress,Note|300,broken|280,runout|300,broken", unnamed, ""},
		{"Stress,Failed,Remark,ID|300,1,,A|280,0,,B|300,1,,C", named, ""},
		{"Crank,Stress,Failed|A,300,1|B,280,0|C,300,1", named, ""},
		{"Stress,Cycles,Note|300,5e5,broken|280,5e6,runout|300,6e5,broken", " 300 true| 280 true| 300 true|", `row 2: column "Note" says "runout"`},
	} {
		dir := t.TempDir()
		testenv.WriteFile(t, dir, "log.csv", strings.ReplaceAll(c.table, "|", "\n")+"\n")
		log, err := specimenlog.Read(filepath.Join(dir, "log.csv"), ingest.Options{}, 1e7)
		var got strings.Builder
		for _, test := range log.Tests {
			fmt.Fprintf(&got, "%s %g %t|", test.Specimen, test.Level, test.Failed)
		}
		warnings := strings.Join(log.Warnings, "\n")
		if err != nil || got.String() != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %q, warnings %q, error %v", c.table, got.String(), warnings, err)
		}
	}
}

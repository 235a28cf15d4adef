package trial

import (
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestTheCollectorTakesEveryKindThatItIsHanded(t *testing.T) {
	c := collector{result: &Result{}}
	for _, info := range record.Kinds() {
		r, err := info.Decode([]byte("{}"))
		if err != nil {
			t.Fatal(err)
		}
		if taken := c.record(r); info.Report == record.Collected && !taken || info.Report == record.NotReported && taken {
			t.Errorf("%s: the collector and the table of kinds disagree on whether a report shows it", info.Kind)
		}
	}
}

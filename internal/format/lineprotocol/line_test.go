package lineprotocol

import (
	"math"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestAPointWithNoFieldIsNoLine(t *testing.T) {
	if got := AppendLine([]byte("kept"), "v", record.NewPoint("m", 1).Float("x", math.Inf(1))); string(got) != "kept" {
		t.Errorf("got %q", got)
	}
}

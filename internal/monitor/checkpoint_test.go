package monitor_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/monitor"
	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

func TestEveryBufferHasANameOfItsOwn(t *testing.T) {
	for _, name := range []string{"bulk-carrier.yaml", "geared-cpp.yaml", "generator-set.yaml"} {
		v, err := config.Load(filepath.Join(testenv.Root(), "examples", "trial", name))
		if err != nil {
			t.Fatal(err)
		}
		m, err := monitor.New(v, monitor.Options{Offline: true})
		if err != nil {
			t.Fatal(err)
		}
		names := slices.Sorted(slices.Values(m.BufferNames()))
		if len(names) == 0 || len(slices.Compact(slices.Clone(names))) != len(names) {
			t.Errorf("%s: the names are not all different: %v", name, names)
		}
	}
}

package web

import (
	"slices"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/record"
)

func TestEveryKindOfRecordHasItsRoute(t *testing.T) {
	for _, info := range record.Kinds() {
		served := slices.ContainsFunc(routes(), func(r route) bool { return r.path == info.Route })
		if !served && info.Route != record.NoRoute {
			t.Errorf("the table of kinds gives %s the route %s, which does not exist", info.Kind, info.Route)
		}
	}
}

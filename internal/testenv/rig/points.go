package rig

import (
	"maps"
	"testing"

	"github.com/shaftwatch/shaftwatch/internal/testenv"
)

// Points returns a database's points by measurement, less those that depend on the host.
func Points(x *testenv.Influx, database string) map[string][]testenv.Row {
	points := map[string][]testenv.Row{}
	for _, row := range x.Query(database, "SHOW MEASUREMENTS") {
		if name := row["name"]; name != "health" && name != "settings" {
			points[name] = x.Query(database, `SELECT * FROM "`+name+`" WHERE kind != 'influx_unreachable' AND kind != 'storage_low' GROUP BY *`)
		}
	}
	maps.DeleteFunc(points, func(_ string, rows []testenv.Row) bool { return len(rows) == 0 })
	return points
}

// SamePoints fails the test unless both have the same points, to the last digit.
func SamePoints(t testing.TB, got, want map[string][]testenv.Row) {
	t.Helper()
	all := maps.Clone(want)
	maps.Copy(all, got)
	for name := range all {
		g, w := got[name], want[name]
		if len(g) != len(w) {
			t.Errorf("%s has %d points, want %d", name, len(g), len(w))
		}
		for i := range min(len(g), len(w)) {
			if !maps.Equal(g[i], w[i]) {
				t.Errorf("%s, point %d:\n got %v\nwant %v", name, i, g[i], w[i])
				break
			}
		}
	}
}

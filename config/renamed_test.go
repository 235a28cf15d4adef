package config_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

func TestFormerIDsAndTheCountOfOrdersAreChecked(t *testing.T) {
	for shafts, want := range map[string]string{
		"{id: port, renamed_from: main}":                                       "",
		"{id: port, renamed_from: main}, {id: main}":                           "no longer in use",
		"{id: port, renamed_from: main}, {id: starboard, renamed_from: main}":  "no longer in use",
		"{id: main, extra_orders: [" + strings.Repeat("1.5, ", 512) + "1.25]}": "has 513 orders",
	} {
		_, err := config.Parse("vessel.yaml", []byte("shafts: ["+shafts+"]"))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.70s: got %v, want %q", shafts, err, want)
		}
	}
}

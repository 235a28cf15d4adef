package config_test

import (
	"strings"
	"testing"

	"github.com/shaftwatch/shaftwatch/config"
)

func TestPayloadMistakesNameTheKey(t *testing.T) {
	for signal, want := range map[string]string{
		`format: xml`:                                   "format is",
		`payload: {stamp: middle}`:                      "payload.stamp is",
		`payload: {sample_type: int16}`:                 "payload.sample_type has no effect with format: json",
		`format: binary, payload: {value_path: a}`:      "payload.value_path has no effect",
		`format: packed`:                                "sample_type is missing",
		`format: sparkplug`:                             "metric is missing",
		`format: sparkplug, payload: {alias: -1}`:       "payload.alias is -1",
		`payload: {value_path: "a["}`:                   "payload.value_path",
		`format: packed, payload: {sample_type: int16}`: "time_type is missing",
		`format: packed, payload: {sample_type: int16, stamp: received, channels: 2}`:      "payload.channel is missing",
		`format: packed, payload: {sample_type: int16, time_type: int64, header_bytes: 4}`: "outside the header of 4",
	} {
		_, err := config.Parse("v.yaml", []byte(`shafts: [{id: main, rated_rpm: 100, speed: {kind: rpm, topic: a, `+signal+`}}]`))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", signal, err, want)
		}
	}
}

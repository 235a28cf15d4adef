package sim

import (
	_ "embed"

	"github.com/shaftwatch/shaftwatch/config"
)

// VesselYAML is the vessel file of the built-in ship. Top-level keys may be appended to it.
//
//go:embed vessel.yaml
var VesselYAML string

// BearingsYAML, appended to VesselYAML, gives its shaft an alignment model and a jack.
//
//go:embed bearings.yaml
var BearingsYAML string

// Vessel returns the built-in ship.
func Vessel() *config.Vessel {
	v, err := config.Parse("vessel.yaml", []byte(VesselYAML))
	if err != nil {
		panic(err) // the file is part of the program
	}
	return v
}

// Package design holds what the commands `check` and `limits` share: the choice of a classification
// society, and a printed page with footnotes. Its sub-packages check, limits, modes and response
// do the work of the commands with those names. They need only the vessel file, and no measurement.
package design

import (
	"errors"
	"fmt"

	"github.com/shaftwatch/shaftwatch/assess/rules"
	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/plant"
)

// SocietyNames lists the rule books by their short names.
func SocietyNames() []string {
	var names []string
	for _, society := range rules.Societies() {
		names = append(names, society.Name())
	}
	return names
}

// AllRules is the name that stands for every society.
const AllRules = "all"

// Chosen returns the societies that a --rules flag names; an empty name means the vessel's own.
func Chosen(v *config.Vessel, name string) ([]*rules.Society, error) {
	switch name {
	case AllRules:
		return rules.Societies(), nil
	case "":
		name = v.Rules
	}
	society, err := rules.ByName(name)
	if err != nil {
		return nil, fmt.Errorf("%w, or %s", err, AllRules)
	}
	return []*rules.Society{society}, nil
}

// Covered reports, all at once, the sections for which the vessel's rules give no limit.
func Covered(v *config.Vessel) error {
	var missing []error
	for i := range v.Shafts {
		for j := range v.Shafts[i].Sections {
			_, err := plant.SectionLimits(v, &v.Shafts[i], &v.Shafts[i].Sections[j])
			missing = append(missing, err)
		}
	}
	return errors.Join(missing...)
}

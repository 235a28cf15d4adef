// Package design applies the rule book to a whole vessel file: the design checks of `check`
// and the tables of `limits`.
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

// allRules is the name that stands for every society.
const allRules = "all"

// chosen returns the societies that a --rules flag names; an empty name means the vessel's own.
func chosen(v *config.Vessel, name string) ([]*rules.Society, error) {
	switch name {
	case allRules:
		return rules.Societies(), nil
	case "":
		name = v.Rules
	}
	society, err := rules.ByName(name)
	if err != nil {
		return nil, fmt.Errorf("%w, or %s", err, allRules)
	}
	return []*rules.Society{society}, nil
}

// covered reports, all at once, the sections for which the vessel's rules give no limit.
func covered(v *config.Vessel) error {
	var missing []error
	for i := range v.Shafts {
		for j := range v.Shafts[i].Sections {
			_, err := plant.SectionLimits(v, &v.Shafts[i], &v.Shafts[i].Sections[j])
			missing = append(missing, err)
		}
	}
	return errors.Join(missing...)
}

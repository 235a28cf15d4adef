package config

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/internal/format/sheet"
)

// A model's table has a row for each mass, with the spring that leads from it, as makers print it.
// The table only fills in keys. They are then checked as if they stood in the vessel file.

// tableRow is what one row describes.
type tableRow struct {
	mass   Mass
	spring Spring
}

// tableColumn says which key a column fills.
type tableColumn struct {
	ofSpring bool
	key      string
	number   func(*tableRow) *float64      // for a column of numbers
	words    func(*tableRow, string) error // for any other
}

var tableColumns = map[string]tableColumn{
	"id":                     {key: "id", words: func(r *tableRow, s string) error { r.mass.ID = s; return nil }},
	"inertia_kgm2":           {key: "inertia_kgm2", number: func(r *tableRow) *float64 { return &r.mass.InertiaKgM2 }},
	"speed_ratio":            {key: "speed_ratio", number: func(r *tableRow) *float64 { return &r.mass.SpeedRatio }},
	"damping_nms_rad":        {key: "damping_nms_rad", number: func(r *tableRow) *float64 { return &r.mass.DampingNmsRad }},
	"firing_angles_deg":      {key: "firing_angles_deg", words: readAngles},
	"propeller":              {key: "propeller", words: func(r *tableRow, s string) error { return readYes(s, &r.mass.Propeller) }},
	"to":                     {ofSpring: true, key: "to", words: func(r *tableRow, s string) error { r.spring.To = s; return nil }},
	"stiffness_nm_rad":       {ofSpring: true, key: "stiffness_nm_rad", number: func(r *tableRow) *float64 { return &r.spring.StiffnessNmRad }},
	"rigid":                  {ofSpring: true, key: "rigid", words: func(r *tableRow, s string) error { return readYes(s, &r.spring.Rigid) }},
	"loss_factor":            {ofSpring: true, key: "loss_factor", number: func(r *tableRow) *float64 { return &r.spring.LossFactor }},
	"relative_damping":       {ofSpring: true, key: "relative_damping", number: func(r *tableRow) *float64 { return &r.spring.RelativeDamping }},
	"spring_damping_nms_rad": {ofSpring: true, key: "damping_nms_rad", number: func(r *tableRow) *float64 { return &r.spring.DampingNmsRad }},
	"spring_speed_ratio":     {ofSpring: true, key: "speed_ratio", number: func(r *tableRow) *float64 { return &r.spring.SpeedRatio }},
	"sections":               {ofSpring: true, key: "sections", words: func(r *tableRow, s string) error { r.spring.Sections = strings.Fields(s); return nil }},
	"component":              {ofSpring: true, key: "component", words: func(r *tableRow, s string) error { r.spring.Component = s; return nil }},
}

func readAngles(r *tableRow, cell string) error {
	for word := range strings.FieldsSeq(cell) {
		deg, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64)
		// A comma before two or three digits is more likely to part two angles than to be a decimal comma.
		_, decimals, _ := strings.Cut(word, ",")
		if err != nil || math.IsNaN(deg) || len(decimals) > 1 && strings.Trim(decimals, "0") != "" {
			return errors.New("write the angles in degrees, with spaces between them")
		}
		r.mass.FiringAnglesDeg = append(r.mass.FiringAnglesDeg, deg)
	}
	return nil
}

func readYes(cell string, into *bool) error {
	cell = strings.ToLower(cell)
	*into = slices.Contains([]string{"yes", "true", "x", "1"}, cell)
	if !*into && !slices.Contains([]string{"no", "false", "0"}, cell) {
		return errors.New("write yes, or leave the cell empty")
	}
	return nil
}

// readTable fills the masses and springs from the model's table, if it names one.
func (m *Model) readTable(c checker, v *Vessel) {
	c.onlyFor("sheet", c.has("table"), "a model that is read from a table")
	switch {
	case !c.has("table"):
		return
	case c.has("masses") || c.has("springs"):
		c.errorf("table", "and the lists of masses and springs say the same thing; keep one")
		return
	}
	if err := m.fillFrom(c, v.Path(m.Table)); err != nil {
		c.errorf("table", "cannot be used: %v", err)
		m.Masses, m.Springs = nil, nil
		c.unreadable[c.join("masses")], c.unreadable[c.join("springs")] = true, true
	}
}

func (m *Model) fillFrom(c checker, path string) error {
	table, err := sheet.Read(path, m.Sheet)
	if err != nil {
		return err
	}
	if err := table.Need("id", "inertia_kgm2", "stiffness_nm_rad"); err != nil {
		return err
	}
	// An unknown column is refused, as the values in a misspelt one would be lost.
	if err := table.Only(slices.Sorted(maps.Keys(tableColumns))...); err != nil {
		return err
	}
	written := func(c checker, key string) { c.src.lines[c.join(key)] = c.src.lineOf(c.path) }
	c.src.lines[c.join("masses")], c.src.lines[c.join("springs")] = c.src.lineOf(c.join("table")), c.src.lineOf(c.join("table"))
	for i := range table.Len() {
		row, massKeys, springKeys, err := readTableRow(table, i)
		if err != nil {
			return err
		}
		for _, key := range massKeys {
			written(c.item("masses", i), key)
		}
		for j := range row.mass.FiringAnglesDeg {
			written(c.item("masses", i).item("firing_angles_deg", j), "")
		}
		m.Masses = append(m.Masses, row.mass)
		if len(springKeys) == 0 {
			continue
		}
		if row.spring.To == "" && i+1 == table.Len() {
			return table.Errorf(i, "the last mass has a spring, but no mass follows it; write the other end in the column to")
		} else if row.spring.To == "" {
			row.spring.To = table.Text(i+1, "id")
		}
		row.spring.From = row.mass.ID
		for _, key := range append(springKeys, "from", "to") {
			written(c.item("springs", len(m.Springs)), key)
		}
		m.Springs = append(m.Springs, row.spring)
	}
	return nil
}

// readTableRow also returns the keys that the row gives a value for.
func readTableRow(table *sheet.Table, i int) (row tableRow, massKeys, springKeys []string, err error) {
	for _, name := range table.Columns() {
		column, cell := tableColumns[name], table.Text(i, name)
		if name == "stiffness_nm_rad" && strings.EqualFold(cell, "rigid") {
			column, cell = tableColumns["rigid"], "yes"
		}
		switch {
		case cell == "":
			continue
		case column.number != nil:
			if *column.number(&row), err = table.Number(i, name); err != nil {
				return row, nil, nil, err
			}
		default:
			if err := column.words(&row, cell); err != nil {
				return row, nil, nil, table.Errorf(i, "column %s holds %q; %v", name, cell, err)
			}
		}
		if !column.ofSpring {
			massKeys = append(massKeys, column.key)
		} else if column.key != "rigid" || row.spring.Rigid {
			springKeys = append(springKeys, column.key)
		}
	}
	return row, massKeys, springKeys, nil
}

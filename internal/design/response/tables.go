package response

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/interp"

	"github.com/shaftwatch/shaftwatch/config"
	"github.com/shaftwatch/shaftwatch/internal/design/response/forced"
	"github.com/shaftwatch/shaftwatch/internal/format/sheet"
)

// This file reads the maker's tables. It is the only one in the package that does any I/O.

const (
	// highestMIPMPa is about twice that of any engine. A higher value is in bar.
	highestMIPMPa = 5
	// highestOrder bounds the work. Makers' tables end at order 24 or below.
	highestOrder = 64
)

// readHarmonics reads a table of tangential pressure. It also lists the orders that the table lacks among the first
// needed harmonics of the working cycle. They are 0 in the result.
func readHarmonics(path string, cycleRevs, needed int) (gas forced.Gas, absent []float64, err error) {
	columns := []string{"mip_mpa", "order", "sin_mpa", "cos_mpa"}
	table, err := sheet.Read(path, "")
	if err != nil {
		return nil, nil, err
	}
	if err := table.Need(columns...); err != nil {
		return nil, nil, err
	}
	levels, given, count := map[float64]map[int]complex128{}, map[int]bool{}, needed
	for row := range table.Len() {
		cells, err := table.Numbers(row, columns...)
		if err != nil {
			return nil, nil, err
		}
		mip, order, harmonic := cells[0], cells[1], int(cells[1]*float64(cycleRevs))
		_, twice := levels[mip][harmonic]
		switch {
		case mip < 0 || mip > highestMIPMPa:
			return nil, nil, table.Errorf(row, "mip_mpa is %g; write the pressure in MPa, from 0 to %d", mip, highestMIPMPa)
		case order < 0 || order > highestOrder || float64(harmonic) != order*float64(cycleRevs):
			return nil, nil, table.Errorf(row, "order is %g; write a multiple of %g up to %d, counted by the crankshaft's turns", order, 1/float64(cycleRevs), highestOrder)
		case twice:
			return nil, nil, table.Errorf(row, "order %g at %g MPa is listed twice; keep one", order, mip)
		case order == 0:
			continue // the mean torque is no vibration
		case levels[mip] == nil:
			levels[mip] = map[int]complex128{}
		}
		levels[mip][harmonic], given[harmonic], count = complex(cells[3], -cells[2]), true, max(count, harmonic)
	}
	if len(levels) < 2 || levels[0] == nil {
		return nil, nil, fmt.Errorf("%s needs rows with mip_mpa 0, for a cylinder without fuel, and rows with a higher pressure", path)
	}
	for _, mip := range slices.Sorted(maps.Keys(levels)) {
		level := forced.GasLevel{MIPMPa: mip}
		for harmonic := 1; harmonic <= count; harmonic++ {
			c, found := levels[mip][harmonic]
			order := float64(harmonic) / float64(cycleRevs)
			if given[harmonic] && !found {
				return nil, nil, fmt.Errorf("%s has no order %g at %g MPa; every pressure needs the same orders", path, order, mip)
			} else if !found && harmonic <= needed && mip == 0 {
				absent = append(absent, order)
			}
			level.SeriesMPa = append(level.SeriesMPa, c)
		}
		gas = append(gas, level)
	}
	return gas, absent, nil
}

const (
	// widestStepDeg is the step that the rules for crankshafts ask of a pressure curve (RS 2021 Part IX, 2.4.4).
	widestStepDeg = 5
	// A curve whose mean indicated pressure is within unfiredMPa of 0 has no fuel: an idling engine needs about twice as much.
	unfiredMPa = 0.07
	// The peak pressure of a diesel engine lies within peakWithinDeg of top dead centre.
	peakWithinDeg = 40
)

// readPressures reads cylinder pressure curves. It reports whether it had to make the one without fuel.
func readPressures(path string, crank forced.Crank, harmonics int) (gas forced.Gas, mirrored bool, err error) {
	table, err := sheet.Read(path, "")
	if err != nil {
		return nil, false, err
	}
	if err := table.Need("angle_deg"); err != nil {
		return nil, false, err
	}
	var lowest func(angle float64) float64
	for _, column := range slices.DeleteFunc(table.Columns(), func(name string) bool { return name == "angle_deg" }) {
		curve, err := pressureCurve(table, column, 360*float64(crank.CycleRevs))
		if err != nil {
			return nil, false, err
		}
		level := crank.Tangential(harmonics, curve)
		if math.Abs(level.MIPMPa) < unfiredMPa {
			level.MIPMPa = 0
		}
		switch {
		case level.MIPMPa < 0 || level.MIPMPa > highestMIPMPa:
			return nil, false, fmt.Errorf("%s: %s gives a mean indicated pressure of %.3g MPa; check its unit and its angles", path, column, level.MIPMPa)
		case slices.ContainsFunc(gas, func(l forced.GasLevel) bool { return math.Abs(l.MIPMPa-level.MIPMPa) < unfiredMPa }):
			return nil, false, fmt.Errorf("%s: %s is at the same load as another column; keep one", path, column)
		case len(gas) == 0 || level.MIPMPa < gas[0].MIPMPa:
			lowest = curve
		}
		gas = append(gas, level)
		slices.SortFunc(gas, func(a, b forced.GasLevel) int { return cmp.Compare(a.MIPMPa, b.MIPMPa) })
	}
	if len(gas) == 0 || gas[len(gas)-1].MIPMPa == 0 {
		return nil, false, fmt.Errorf("%s has no curve of a firing cylinder; write one in a column such as pressure_bar", path)
	}
	if gas[0].MIPMPa == 0 {
		return gas, false, nil
	}
	// Without fuel the air expands as it was compressed.
	cycle := 2 * math.Pi * float64(crank.CycleRevs)
	unfired := crank.Tangential(harmonics, func(angle float64) float64 { return lowest(max(angle, cycle-angle)) })
	unfired.MIPMPa = 0
	return slices.Insert(gas, 0, unfired), true, nil
}

// pressureCurve returns one column in MPa, as a function of the crank angle in radians from 0 to a whole cycle.
func pressureCurve(table *sheet.Table, column string, cycleDeg float64) (func(angle float64) float64, error) {
	toMPa := 1.0
	if strings.HasSuffix(column, "_bar") {
		toMPa = 0.1
	} else if !strings.HasSuffix(column, "_mpa") {
		return nil, table.Errorf(0, "the unit of column %s is unknown; end its name with _mpa or _bar", column)
	}
	if table.Len() == 0 {
		return nil, fmt.Errorf("column %s has no rows", column)
	}
	var degrees, pressures []float64
	for row := range table.Len() {
		cells, err := table.Numbers(row, "angle_deg", column)
		if err != nil {
			return nil, err
		}
		if row > 0 && (cells[0] <= degrees[row-1] || cells[0] > degrees[row-1]+widestStepDeg) {
			return nil, table.Errorf(row, "angle_deg goes from %g to %g; write rising angles, at most %d° apart", degrees[row-1], cells[0], widestStepDeg)
		}
		degrees, pressures = append(degrees, cells[0]), append(pressures, toMPa*cells[1])
	}
	first, last, peak := degrees[0], len(degrees)-1, slices.Index(pressures, slices.Max(pressures))
	switch span := degrees[last] - first; {
	case span > cycleDeg || span < cycleDeg-widestStepDeg:
		return nil, table.Errorf(last, "the angles cover %g°; write one working cycle of %g°", span, cycleDeg)
	case math.Abs(math.Remainder(degrees[peak], cycleDeg)) > peakWithinDeg:
		return nil, table.Errorf(peak, "%s peaks at %g°; count angle_deg from the firing top dead centre", column, degrees[peak])
	case span < cycleDeg:
		degrees, pressures = append(degrees, first+cycleDeg), append(pressures, pressures[0])
	}
	// Straight lines between points that are 5° apart would take a tenth off order 12.
	var spline interp.AkimaSpline
	if err := spline.Fit(degrees, pressures); err != nil {
		return nil, err
	}
	return func(angle float64) float64 {
		past := angle*180/math.Pi - first
		return spline.Predict(first + past - cycleDeg*math.Floor(past/cycleDeg))
	}, nil
}

// readCurves reads the maker's calculated stress. The table has the column rpm, and a column for each curve.
// That is named by a section's id, with a condition after it unless it is the normal one.
func readCurves(path string, sh *config.Shaft) (curves []Curve, err error) {
	table, err := sheet.Read(path, "")
	if err != nil {
		return nil, err
	}
	if err := table.Need("rpm"); err != nil {
		return nil, err
	}
	known := map[string]Curve{}
	for _, sec := range sh.Sections {
		known[sheet.Name(sec.ID)] = Curve{Section: sec.ID, Condition: config.ConditionNormal}
		for _, condition := range config.Conditions() {
			known[sheet.Name(sec.ID)+"_"+condition] = Curve{Section: sec.ID, Condition: condition}
		}
	}
	for _, column := range slices.DeleteFunc(table.Columns(), func(name string) bool { return name == "rpm" }) {
		curve, found := known[strings.TrimSuffix(column, "_mpa")]
		if !found {
			return nil, fmt.Errorf("%s has the unknown column %s; name it by a section's id, and add _misfire or another condition if it is not the normal one", path, column)
		}
		if curve.Points, err = readCurve(table, column, sh.RatedRPM); err != nil {
			return nil, err
		}
		if len(curve.Points) < 2 {
			return nil, fmt.Errorf("%s: column %s has fewer than two points", path, column)
		}
		curves = append(curves, curve)
	}
	if len(curves) == 0 {
		return nil, fmt.Errorf("%s has no column of stress; name one by a section's id", path)
	}
	return curves, nil
}

// readCurve skips empty cells, so that each curve may have speeds of its own.
func readCurve(table *sheet.Table, column string, ratedRPM float64) (points []CurvePoint, _ error) {
	for row := range table.Len() {
		if table.Text(row, column) == "" {
			continue
		}
		cells, err := table.Numbers(row, "rpm", column)
		switch {
		case err != nil:
			return nil, err
		case cells[0] < 0 || cells[0] > 2*ratedRPM:
			return nil, table.Errorf(row, "rpm is %g; write speeds of the same shaft as rated_rpm (%g)", cells[0], ratedRPM)
		case cells[1] < 0:
			return nil, table.Errorf(row, "%s is %g; write the amplitude in MPa", column, cells[1])
		}
		points = append(points, CurvePoint{cells[0], cells[1]})
	}
	slices.SortStableFunc(points, func(a, b CurvePoint) int { return cmp.Compare(a.RPM, b.RPM) })
	return points, nil
}

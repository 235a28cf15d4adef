// Package rules holds the limits that classification societies set on
// shafting: permissible torsional vibration stresses, barred speed ranges,
// limits on gears and generators, and checks of the design.
//
// Every value comes with its [Clause]. Where a society's text gives no value,
// or leaves it to the society, the answer is a [*NotCoveredError] that says
// what to obtain. One society's limit never stands in for another's unnamed.
//
// Speeds are given as λ (lambda), the speed over the maximum continuous speed.
// Stresses and torques are amplitudes. The package does no I/O.
//
// A society is one file that fills in a [Society], and its entry in [Societies].
package rules

// Package alignment treats a shaft line as a beam in the vertical plane.
//
// A [Line] gives bearing reactions, influence numbers and the deflection curve
// ([Line.Solve]), sag and gap at opened couplings ([Line.Open]), and what a jack
// beside a bearing will read ([Line.Jack]). [Solution.Check] applies ClassNK Rules
// Part D, Annex 6.2.13, section 1.3. [Solution.Estimate] and [Solution.Adjust] work
// backwards, from measured loads to the offsets and their correction.
//
// x runs forward from the aft end. Offsets, deflections and reactions are positive
// upward, a slope is positive when the shaft rises going forward, and a bending
// moment is positive when it sags the shaft (tension at the bottom).
//
// The beam equations are integrated in closed form, so there is no mesh to refine.
package alignment

// Package fatigue takes a shaft steel from the test laboratory to service:
//
//   - [EvaluateStaircase] finds a fatigue strength from specimen tests
//     (RS 2021 Part IX, Section 2, Appendix IV).
//   - [AcceptSteel] judges a high-strength steel (ClassNK Part D, Annex 6.2.2).
//   - [SNCurve] and [Miner] turn a stress history into damage.
//   - [PropellerShaft] gives the Soderberg safety factor and least diameter.
//
// Stresses are amplitudes unless a name says range. Nothing here does I/O.
package fatigue

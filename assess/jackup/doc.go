// Package jackup finds a bearing's load from the curve of a jack beside it.
//
// The curve of load against lift is steep while the bearing shares the load, and
// flatter once the shaft is clear of it. Friction makes lifting read high and lowering
// read low. [Evaluate] finds the flatter straight part of each branch and extends both
// to zero lift. Their mean there is the jack load, and the bearing load is that times
// the jack's correction factor.
//
// The class rules that this project implements give no figures for reading a jack-up curve. Each threshold in this
// package is therefore the project's own choice, unless its comment gives a derivation. The tests try the thresholds
// together on simulated curves.
package jackup

// Package torsion holds the engineering of a shaft in torsion: stress from torque and strain,
// the orders to track, the verdict on a working cycle, and the way through a barred range.
package torsion

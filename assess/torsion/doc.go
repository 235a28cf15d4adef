// Package torsion holds the engineering of a shaft in torsion: nominal stress, power, and the
// verdict on a working cycle.
package torsion

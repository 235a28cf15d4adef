package torsion

import "math"

// SectionModulusMM3 is the polar section modulus Wp = π(do⁴ − di⁴)/(16·do). The nominal shear
// stress in MPa is the torque in N·mm over it.
func SectionModulusMM3(outerMM, innerMM float64) float64 {
	return math.Pi * (math.Pow(outerMM, 4) - math.Pow(innerMM, 4)) / (16 * outerMM)
}

// PowerKW is the power that a torque carries at a speed.
func PowerKW(torqueKNm, rpm float64) float64 { return torqueKNm * rpm * math.Pi / 30 }

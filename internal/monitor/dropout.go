package monitor

import (
	"github.com/shaftwatch/shaftwatch/internal/signal/resample"
	"github.com/shaftwatch/shaftwatch/internal/signal/screen"
	"github.com/shaftwatch/shaftwatch/internal/signal/tacho"
)

// Dropout tells whether a fault's cause means only that data was lost. Other faults, such as
// clipping, may come from the very stress that they hide.
func Dropout(cause string) bool {
	switch cause {
	case resample.FaultGap, resample.FaultNotANumber, faultNoPulses, string(screen.Flat), string(tacho.BadPulses):
		return true
	}
	return false
}

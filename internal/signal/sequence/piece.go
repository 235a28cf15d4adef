// Package sequence turns one signal's messages into one ordered run of samples. It drops repeats,
// waits for late blocks, reports gaps, and steadies a gateway's clock.
package sequence

import "github.com/shaftwatch/shaftwatch/internal/signal/timeline"

// A Sequencer hands on its samples in these types of package timeline.
type (
	Piece = timeline.Piece
	Clock = timeline.Clock
	Break = timeline.Break
)

// The ways in which a piece can follow the one before.
const (
	None  = timeline.None
	Start = timeline.Start
	Gap   = timeline.Gap
	Jump  = timeline.Jump
)

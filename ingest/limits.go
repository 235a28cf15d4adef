package ingest

import "github.com/shaftwatch/shaftwatch/ingest/internal/delimited"

// Input past these limits is refused before anything is allocated for it. docs/recordings.md lists them.
const (
	maxChannels      = delimited.MaxColumns
	maxHeadBytes     = 1 << 20  // of text, in which the data must start
	maxTableBytes    = 4 << 20  // of a typed log
	maxWorkbookBytes = 64 << 20 // unpacked
)

// The number of values decoded at a time: of channels that stand side by side, and of one that stands alone.
const (
	batchCells   = 1 << 15
	channelBatch = 1 << 12
)

package edgenode

import (
	"hash/crc32"

	"google.golang.org/protobuf/encoding/protowire"
)

// Step says how a message stands to those before it.
type Step int

// The steps.
const (
	Continues Step = iota // it is the next message, or it has no number to go by
	Repeats               // it has been seen since the node's birth and since the last break
	Begins                // it is the first to be seen, in the middle of the node's life
	Breaks                // messages are missing before it, and one of them may have been a birth
	Reborn                // it is the node's birth, which ends all that earlier births said
)

// Sequence follows a node's seq, which counts from 0 to 255 over all messages of the node and its
// devices. The zero value has seen nothing. It has a fixed size, so that encoding/binary can store it.
type Sequence struct {
	Started bool
	Last    uint8
	Prints  [256]uint32 // a checksum of the latest message with each number; 0 for none
}

// Follow takes the node's next message.
func (s *Sequence) Follow(t Topic, payload []byte) Step {
	seq, numbered := seqOf(payload)
	if !t.counted() || !numbered {
		return Continues
	}
	checksum, step := crc32.ChecksumIEEE(payload)|1, Continues
	next := s.Started && seq == s.Last+1
	switch {
	case !next && s.Prints[seq] == checksum:
		return Repeats
	case t.Type == "NBIRTH":
		step = Reborn
	case !s.Started:
		step = Begins
	case !next:
		step = Breaks
	}
	// A repeat from before any birth would be read with the wrong aliases, so it must count as a break.
	if step != Continues || t.IsBirth() {
		clear(s.Prints[:])
	}
	s.Started, s.Last, s.Prints[seq] = true, seq, checksum
	return step
}

// seqOf finds no number in a damaged payload, so the message after it is a break.
func seqOf(payload []byte) (seq uint8, found bool) {
	err := Fields(payload, func(field protowire.Number, bits uint64, _ []byte) error {
		if field == payloadSeq {
			seq, found = uint8(bits), true
		}
		return nil
	})
	return seq, found && err == nil
}

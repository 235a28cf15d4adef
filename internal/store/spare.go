package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
)

// The spare checkpoint lies outside the database, so that lifetime totals outlive damage to it and a
// disk that has filled. It is written in place, into room that was taken while there was some. A power
// cut can spoil the file that is being written, so there are two with the same content.
//
// A file holds spareMagic, then the checksum and the lengths of the vessel file and of the monitor's
// state (uint32, little-endian), then those two, and then padding. The first release wrote only the first
// file, with no magic, no second length and no padding.
var spareNames = [...]string{"checkpoint.spare", "checkpoint.spare2"}

const (
	spareMagic = "shaftwatch spare 2\n"
	// spareRoom is added to twice the present size. The totals of a section take a few kilobytes.
	spareRoom = 256 << 10
)

// SaveSpare replaces the spare checkpoint in a data directory.
func SaveSpare(dir string, c *Checkpoint) error {
	data := []byte(spareMagic)
	for _, number := range []uint32{c.crc(), uint32(len(c.VesselFile)), uint32(len(c.Monitor))} {
		data = binary.LittleEndian.AppendUint32(data, number)
	}
	data = append(append(data, c.VesselFile...), c.Monitor...)
	// If only one file is sound, it goes last.
	names := spareNames
	if readSpare(filepath.Join(dir, names[1])) == nil {
		names[0], names[1] = names[1], names[0]
	}
	for _, name := range names {
		if err := overwrite(filepath.Join(dir, name), data); err != nil {
			return err
		}
	}
	return nil
}

func overwrite(path string, data []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o640)
	if err != nil {
		return err
	}
	if _, err = f.Write(data); err == nil {
		// Zeros are written, since a file that is only extended takes no room. There may be none to take.
		if info, err := f.Stat(); err == nil && info.Size() < int64(len(data)*3/2+spareRoom/2) {
			_, _ = f.WriteAt(make([]byte, int64(2*len(data)+spareRoom)-info.Size()), info.Size())
		}
	}
	return errors.Join(err, f.Sync(), f.Close())
}

// Spare returns the spare checkpoint in a data directory, or nil if there is no sound one.
func Spare(dir string) *Checkpoint {
	for _, name := range spareNames {
		if c := readSpare(filepath.Join(dir, name)); c != nil {
			return c
		}
	}
	return nil
}

func readSpare(path string) *Checkpoint {
	data, err := os.ReadFile(path)
	data, padded := bytes.CutPrefix(data, []byte(spareMagic))
	if err != nil || len(data) < 12 {
		return nil
	}
	crc, vesselBytes, body := binary.LittleEndian.Uint32(data), uint64(binary.LittleEndian.Uint32(data[4:])), data[8:]
	if padded {
		size := vesselBytes + uint64(binary.LittleEndian.Uint32(body))
		body = body[4:][:min(size, uint64(len(body)-4))]
	}
	if vesselBytes > uint64(len(body)) {
		return nil
	}
	if c := (&Checkpoint{VesselFile: body[:vesselBytes], Monitor: body[vesselBytes:]}); c.crc() == crc {
		return c
	}
	return nil
}

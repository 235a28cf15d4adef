package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/shaftwatch/shaftwatch/ingest/internal/decimal"
	"github.com/shaftwatch/shaftwatch/ingest/internal/grid"
	"github.com/shaftwatch/shaftwatch/ingest/internal/sample"
	"github.com/shaftwatch/shaftwatch/ingest/internal/stamp"
	"github.com/shaftwatch/shaftwatch/internal/format/unit"
)

// uffFormat is a Universal File. Each time history in a dataset 58 or 58b is one channel.
type uffFormat struct {
	*Recording
	sets []uffSet
}

type uffSet struct {
	offset, count int64 // of the values
	linesBefore   int
	uneven        bool // each value has its time before it
	startNs       int64
	unitS         float64     // of the abscissa
	time, value   sample.Type // of binary data; zero for text
}

var uffStart = regexp.MustCompile(`^\s*-1[ \t]*[\r\n]+ +\d{2,4}(b[ \d]*|[ \t]*)[\r\n]`)

func isUFFMark(line []byte) bool { return len(line) > 0 && string(bytes.TrimSpace(line)) == "-1" }

func (r *Recording) openUFF() error {
	if r.source.gzipped || r.markBytes > 0 || r.charset != nil && r.charset != r.codePage {
		if err := r.source.spool(r.textStream()); err != nil {
			return err
		}
	}
	f := &uffFormat{Recording: r}
	r.format, r.description = f, "UFF 58"
	lines := f.linesAt(0, 0)
	for len(f.sets) <= maxChannels {
		line, err := lines.next()
		if err == nil && isUFFMark(line) {
			lines, err = f.readDataset(lines)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if len(f.sets) == 0 {
		return errors.New("the Universal File holds no time history (dataset 58 with real values)")
	}
	return checkChannelCount(len(f.sets))
}

func (f *uffFormat) linesAt(offset int64, linesBefore int) *lineReader {
	return newLineReader(io.NewSectionReader(f.source, offset, f.source.size-offset), linesBefore, offset)
}

// readDataset reads from after a dataset's opening mark to after its closing one.
func (f *uffFormat) readDataset(lines *lineReader) (*lineReader, error) {
	line, err := lines.next()
	if id := strings.Fields(string(line)); len(id) > 0 && (id[0] == "58" || id[0] == "58b") {
		var records [11]string
		for i := range records {
			if line, err = lines.next(); errors.Is(err, io.EOF) {
				return nil, lines.errorf("the file ends inside the header of a dataset 58")
			} else if err != nil {
				return nil, err
			}
			records[i] = string(line)
		}
		binaryBytes, err := f.addFunction(id, records, lines)
		if err != nil {
			return nil, err
		}
		if binaryBytes > 0 {
			lines = f.linesAt(min(lines.offset+binaryBytes, f.source.size), lines.line)
		}
	}
	for err == nil && !isUFFMark(line) {
		line, err = lines.next()
	}
	return lines, err
}

// uffNumbers reads the leading numbers of a record.
func uffNumbers(record string, count int) (numbers []decimal.Number, ok bool) {
	rest := []byte(record)
	for range count {
		var n decimal.Number
		if n, rest, ok = cutFortran(bytes.TrimSpace(rest)); !ok {
			return nil, false
		}
		numbers = append(numbers, n)
	}
	return numbers, true
}

// cutFortran reads a number whose exponent may have a D, and which may touch the next one's sign.
func cutFortran(text []byte) (n decimal.Number, rest []byte, ok bool) {
	n, length := decimal.Scan(text, '.')
	if length > 0 && length < len(text) && text[length]|0x20 == 'd' {
		text[length] = 'E'
		n, length = decimal.Scan(text, '.')
	}
	rest = text[length:]
	return n, rest, length > 0 && (len(rest) == 0 || strings.IndexByte(" \t-+", rest[0]) >= 0)
}

// uffField returns the text in those columns of a record.
func uffField(record string, from, to int) string {
	text := strings.TrimSpace(record[min(from, len(record)):min(to, len(record))])
	if strings.EqualFold(text, "none") {
		return ""
	}
	return text
}

// addFunction lists a dataset 58 if it is a time history, and returns the length of its binary data.
func (f *uffFormat) addFunction(id []string, records [11]string, lines *lineReader) (binaryBytes int64, _ error) {
	const realSingle, realDouble, timeResponse, timeAxis = 2, 4, 1, 17
	function, okFunction := uffNumbers(records[5], 1)
	form, okForm := uffNumbers(records[6], 5)
	axis, okAxis := uffNumbers(records[7], 1)
	if !okFunction || !okForm || !okAxis || !(form[1].Float() >= 0 && form[1].Float() < 1e12) {
		return 0, lines.errorf("the header of the dataset 58 that ends here is damaged")
	}
	ordinate := form[0].Float()
	set := uffSet{offset: lines.offset, linesBefore: lines.line, count: int64(form[1].Float()), uneven: form[2].Float() == 0, unitS: 1}
	claimed := set.count * 13
	if id[0] == "58b" {
		if len(id) < 5 || id[2] != "2" || id[1] != "1" && id[1] != "2" {
			return 0, lines.errorf("the dataset 58b is not in IEEE floating point: export it as text")
		}
		binaryBytes, _ = strconv.ParseInt(id[4], 10, 48)
		if ordinate == realSingle || ordinate == realDouble {
			binaryBytes = set.placeBinary(int(ordinate)*2, id[1] == "2", binaryBytes)
		}
		claimed = binaryBytes
	}
	if err := checkClaim("a dataset 58", claimed, f.source.size-set.offset); err != nil {
		return 0, err
	}
	name := cmp.Or(uffField(records[0], 0, 80), uffField(records[5], 31, 41), uffField(records[8], 26, 46))
	if ordinate != realSingle && ordinate != realDouble || function[0].Float() > timeResponse || axis[0].Float() != timeAxis && axis[0].Float() > 1 {
		f.warnf("%q is not a time history, and was left out", f.decode(name))
		return binaryBytes, nil
	}
	if u, _ := unit.Parse(uffField(records[7], 47, 80)); u.Quantity == unit.Time {
		set.unitS = u.SI
	}
	var rateHz float64
	if !set.uneven {
		var ok bool
		rateHz = grid.RateOf(form[4].Float()*set.unitS, math.Pow10(form[4].Exp)*set.unitS)
		if set.startNs, ok = secondsToNs(form[3].Float() * set.unitS); !ok || !plausibleRate(rateHz) {
			return 0, lines.errorf("%q starts at %g and steps by %g, which are not the times of samples", f.decode(name), form[3].Float(), form[4].Float())
		}
	}
	c := f.addChannel(name, uffField(records[8], 47, 80), rateHz)
	// The third record holds the date of the function, unless the second says that it is that of the
	// export, as catman's does. The functions of one file share their x axis.
	if c.OriginNs = f.channels[0].OriginNs; len(f.sets) == 0 && !strings.Contains(records[1], "file created") {
		if ns, form := leadingStamp(uffField(records[2], 0, 80), stamp.Order(f.options.DateOrder)); form == stamp.DateTime {
			c.OriginNs = ns
		}
	}
	if c.IsTimed = true; c.stem == c.Name {
		c.stem = f.decode(cmp.Or(uffField(records[5], 31, 41), uffField(records[8], 26, 46), name))
	}
	f.sets = append(f.sets, set)
	return binaryBytes, nil
}

// placeBinary sets the number types and returns the data's length. Writers disagree on the
// precision of an uneven abscissa, which only the stated length shows.
func (s *uffSet) placeBinary(valueBytes int, bigEndian bool, statedBytes int64) int64 {
	s.value = sample.Type{Kind: sample.Float, Bytes: valueBytes, BigEndian: bigEndian}
	if s.uneven {
		if s.time = s.value; statedBytes == s.count*12 && valueBytes == 8 {
			s.time.Bytes = 4
		}
	}
	return s.count * int64(s.time.Bytes+s.value.Bytes)
}

func (f *uffFormat) group(channel int) int { return channel }

func (f *uffFormat) open(req request) (pass, error) {
	i := req.channels[0]
	p := &uffPass{recording: f.Recording, uffSet: f.sets[i], channel: f.channels[i]}
	if p.value.Bytes == 0 {
		p.lines = f.linesAt(p.offset, p.linesBefore)
	}
	return p, nil
}

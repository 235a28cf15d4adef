package released_test

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"
)

// addJSON adds a line for each key of a JSON text, such as "limits .shafts[].id string".
func (n names) addJSON(t *testing.T, source string, text []byte) {
	t.Helper()
	var value any
	if err := json.Unmarshal(text, &value); err != nil {
		t.Fatalf("%s: %v in %.200q", source, err, text)
	}
	n.addValue(source+" ", value)
}

func (n names) addValue(path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for key, inner := range v {
			if _, err := strconv.ParseFloat(key, 64); err == nil {
				key = "*" // an order, which is data and not a name
			}
			n.addValue(path+"."+key, inner)
		}
		if len(v) == 0 {
			n.add(path, "object")
		}
	case []any:
		n.add(path, "array")
		for _, item := range v {
			n.addValue(path+"[]", item)
		}
	case string:
		n.add(path, "string")
	case float64:
		n.add(path, "number")
	case bool:
		n.add(path, "boolean")
	case nil:
		n.add(path, "null")
	}
}

// offersKey allows for results that have been corrected since the release. A key that was null may
// now have a value, a key that had a value may now be null, and an empty object may have gained keys.
func offersKey(now names, line string) bool {
	cut := strings.LastIndex(line, " ")
	path, kind := line[:cut], line[cut+1:]
	for have := range now {
		rest, same := strings.CutPrefix(have, path)
		filled, hasKeys := strings.HasPrefix(rest, " "), strings.HasPrefix(rest, ".")
		if same && (rest == " null" || kind == "null" && (filled || hasKeys) || kind == "object" && hasKeys) {
			return true
		}
	}
	return false
}

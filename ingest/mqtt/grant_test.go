package mqtt

import (
	"strings"
	"testing"
)

func TestARefusedTopicIsNamed(t *testing.T) {
	if p := grantProblem([]string{"a", "b"}, map[string]byte{"a": 1, "b": 0x80}); !strings.Contains(p, `refused the subscription to "b"`) {
		t.Errorf("problem = %q", p)
	}
}

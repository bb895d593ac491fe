package trends

import (
	"maps"
	"math"
	"slices"
	"time"
)

// Each class of lag ends a fifth above the one before it.
const lagGrowth = 1.2

// Counts says what happened in a stretch of time.
type Counts struct {
	Delivered int `json:"delivered,omitempty"`
	Failed    int `json:"failed,omitempty"`
	// Lags counts the deliveries of edits by class of lag.
	Lags    map[int]int   `json:"lags,omitempty"`
	Slowest time.Duration `json:"slowest,omitempty"`
}

// noteDelivery takes a lag of zero for a copy that no edit was waiting for.
func (c *Counts) noteDelivery(lag time.Duration) {
	one := Counts{Delivered: 1, Slowest: lag}
	if lag > 0 {
		one.Lags = map[int]int{int(math.Ceil(math.Log(float64(lag.Milliseconds())) / math.Log(lagGrowth))): 1}
	}
	c.add(&one)
}

func (c *Counts) add(other *Counts) {
	c.Delivered += other.Delivered
	c.Failed += other.Failed
	c.Slowest = max(c.Slowest, other.Slowest)
	for class, n := range other.Lags {
		if c.Lags == nil {
			c.Lags = map[int]int{}
		}
		c.Lags[class] += n
	}
}

// Lag returns the time within which a share of the edits arrived, at most a fifth too high. It is zero if there were none.
func (c Counts) Lag(share float64) time.Duration {
	edits := 0
	for _, n := range c.Lags {
		edits += n
	}
	arrived := 0
	for _, class := range slices.Sorted(maps.Keys(c.Lags)) {
		if arrived += c.Lags[class]; float64(arrived) >= share*float64(edits) {
			return min(time.Duration(math.Pow(lagGrowth, float64(class))*float64(time.Millisecond)), c.Slowest)
		}
	}
	return 0
}

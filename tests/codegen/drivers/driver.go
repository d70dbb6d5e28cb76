// Serves the calls of toolchains.py from the generated package.
package main

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"
	"unsafe"

	"driver/stats"
)

func state(numbers []float64) *stats.Moments {
	return (*stats.Moments)(unsafe.Pointer((*[$size]float64)(numbers)))
}

func main() {
	in := bufio.NewScanner(os.Stdin)
	in.Buffer(nil, 1<<24)
	for in.Scan() {
		head := strings.Fields(in.Text())
		in.Scan()
		var all, ws []float64
		for _, text := range strings.Fields(in.Text()) {
			value, _ := strconv.ParseFloat(text, 64)
			all = append(all, value)
		}
		n, _ := strconv.Atoi(head[1])
		s, xs := state(all), all[$size:$size+n]
		if head[2] != "-1" {
			ws = all[$size+n:]
		}
		_, _ = xs, ws
		var out [$count]float64
		var err error
		switch head[0] {
		$calls
		default:
			*s = stats.Moments{}
		}
		status := 0
		if err != nil {
			status = 1
		}
		fmt.Println(status, strings.Trim(fmt.Sprint(all[:$size]), "[]"), strings.Trim(fmt.Sprint(out), "[]"))
	}
}

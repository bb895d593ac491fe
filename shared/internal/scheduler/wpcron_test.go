package scheduler

import "testing"

func TestWPCronIsRequestedWhereWordPressIs(t *testing.T) {
	const usual = "https://example.org/news/wp-cron.php"
	for args, want := range map[string]string{
		`["/news/wp/wp-cron.php"]`:            "https://example.org/news/wp/wp-cron.php",
		`["/wp-cron.php"]`:                    "https://example.org/wp-cron.php",
		`[]`:                                  usual,
		`[7]`:                                 usual,
		`["/other.php?/wp-cron.php"]`:         usual,
		`[".other.example.test/wp-cron.php"]`: usual,
	} {
		if got := wpCronURL("https://example.org/news/", []byte(args)); got != want {
			t.Errorf("%s gives %s, want %s", args, got, want)
		}
	}
}

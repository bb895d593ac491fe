module github.com/postferry/postferry

go 1.26

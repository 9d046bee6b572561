<?xml version="1.0" encoding="utf-8"?>
<testsuites>
<testsuite name="relaybench (virtual bench)" tests="2" failures="1" errors="0" skipped="0" time="0.475">
<properties><property name="started" value="2026-12-24T19:01:36.702+00:00" /><property name="firmware" value="e9f770cb2b6d" /><property name="seed" value="0" /></properties>
<testcase name="feeder[pickup=2]" classname="feeder" time="0.222" />
<testcase name="feeder[pickup=20]" classname="feeder" time="0.222"><failure message="protection: oc.trip: it never rises; expected: oc.trip rises between 40 ms and 65 ms (limit 65 ms)" type="protection">protection: oc.trip: it never rises; expected: oc.trip rises between 40 ms and 65 ms (limit 65 ms)</failure></testcase>
</testsuite>
</testsuites>

"""Logbooks and sales notes: tables with a row for each trip, sale or fleet, which are added up before a fit."""

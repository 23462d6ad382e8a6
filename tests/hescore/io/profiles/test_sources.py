"""One made-up plant, written as each source writes its files. All must give the same hours."""

import json

import numpy as np
import pandas as pd
import pytest

from hescore.io.profiles import read_profile
from hescore.model.periods import Periods

EAST, BERLIN, EST, CET = "America/New_York", "Europe/Berlin", "Etc/GMT+5", "Etc/GMT-1"
HOUR, QUARTER = pd.Timedelta(hours=1), pd.Timedelta(minutes=15)
SOURCES = {}


def share(times):
    """Differs from each hour to the next, so that any shift shows."""
    utc = times.tz_convert("UTC")
    return ((utc.month * 31 + utc.day * 7 + utc.hour * 3) % 50 / 50).to_numpy()


def year(zone, step="h", number=2023):
    return pd.date_range(str(number), str(number + 1), freq=step, tz=zone, inclusive="left")


def autumn(zone, step="h"):
    """Through the clock changes of both Europe and America."""
    return pd.date_range("2023-10-27", "2023-11-08", freq=step, tz=zone, inclusive="left")


def spring(zone, step="h"):
    return pd.date_range("2023-03-10", "2023-03-29", freq=step, tz=zone, inclusive="left")


def text(times, spelling="%Y-%m-%d %H:%M"):
    return times.tz_localize(None).strftime(spelling)


def csv(columns, above="", below="", **options):
    return above + pd.DataFrame(columns).to_csv(index=False, lineterminator="\n", **options) + below


def parts(times, *names):
    return {name: getattr(times, name.lower()) for name in names}


def mixed_years(times):
    return (2005 + times.month * 7 % 12).astype(str)


def source(times, signal=EAST, **options):
    """Register a writer, for some times or, given a zone and a step, for both clock changes."""

    def register(write):
        spans = {"": times}
        if isinstance(times, tuple):
            spans = {f" in {season.__name__}": season(*times) for season in (spring, autumn)}
        for season, span in spans.items():
            SOURCES[write.__name__ + season] = write, span, signal, options
        return write

    return register


@source(("UTC",))
def renewables_ninja(times):
    said = {
        "units": {"time": "UTC", "electricity": "kW"},
        "params": {"capacity": "250", "tilt": 35},
    }
    above = (
        "# Renewables.ninja Solar PV (Point API) - 40.0, -76.0 - Version: 1.3 (using GSEE v0.3.1)\n"
        "# Units: time in UTC, local_time in America/New_York, electricity in kW, "
        f"irradiance_direct in kW/m², temperature in °C\n# {json.dumps(said)}\n"
    )
    columns = {"time": text(times), "local_time": text(times.tz_convert(EAST))}
    columns |= {"electricity": 250 * share(times), "irradiance_direct": 0.3, "temperature": 4.5}
    return csv(columns, above)


@source(("UTC",))
def renewables_ninja_without_its_titles(times):
    local = text(times.tz_convert(EAST))
    return csv({"time": text(times), "local_time": local, "electricity": share(times)})


@source(("UTC",), BERLIN, column="national")
def renewables_ninja_country(times):
    above = (
        '"Renewables.ninja Wind (hourly data, 1980-2023) - Version: 1.1",,\n'
        '"Units: time in UTC, other columns are bias-corrected capacity factors [0-1]",,\n'
    )
    columns = {"time": text(times, "%Y-%m-%d %H:%M:%S"), "national": share(times), "offshore": 0.5}
    return csv(columns, above)


@source(("UTC",), BERLIN)
def pvgis_hourly(times):
    above = (
        "Latitude (decimal degrees):\t45.000\nLongitude (decimal degrees):\t8.000\n"
        "Radiation database:\tPVGIS-SARAH2\n\n\nSlope: 30 deg. \nAzimuth: 0 deg. \n"
        "Nominal power of the PV system (c-Si) (kWp):\t10.0\nSystem losses (%):\t14.0\n"
    )
    below = (
        "\nP: PV system power (W)\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) 2024\n"
    )
    columns = {"time": text(times, "%Y%m%d:%H10"), "P": 1e4 * share(times), "G(i)": 100.5}
    return csv(columns | {"H_sun": 20.1, "T2m": 3.4, "WS10m": 1.4, "Int": 0.0}, above, below)


@source(year("UTC"), BERLIN, column="G(h)", scale=1000)
def pvgis_typical_year(times):
    above = "Latitude (decimal degrees): 45.000\nmonth,year\n"
    above += "".join(f"{month},{2005 + month * 7 % 12}\n" for month in range(1, 13))
    stamps = mixed_years(times) + text(times, "%m%d:%H%M")
    return csv({"time(UTC)": stamps, "T2m": 2.2, "RH": 91.9, "G(h)": 1000 * share(times)}, above)


@source(year(EST))
def pvwatts(times):
    above = '"PVWatts Hourly PV Performance Data"\n"Requested Location","Lancaster, PA"\n'
    above += (
        '"DC System Size (kW)","4"\n"DC to AC Size Ratio","1.2"\n"Capacity Factor (%)","15"\n\n'
    )
    columns = parts(times, "Month", "Day", "Hour") | {"Beam Irradiance (W/m2)": 100, "Albedo": 0.2}
    columns |= {"DC Array Output (W)": 4200 * share(times)}
    return csv(columns | {"AC System Output (W)": 4000 * share(times)}, above, quoting=1)


@source(year(CET), BERLIN)
def a_bare_year_in_berlin(times):
    return csv({"": share(times)}, header=False)


@source(year(EST, "5min"))
def a_bare_year_of_five_minutes(times):
    return csv({"": share(times)}, header=False)


@source(year(EST, "30min"), scale=100)
def sam_results(times):
    stamps = (
        times.strftime("%b ") + times.day.astype(str) + times.strftime(", %I:%M %p").str.lower()
    )
    return csv({"Time stamp": stamps, "System power generated | (kW)": 100 * share(times)})


@source(year(EST), scale=100)
def sam_hours_of_the_year(times):
    return csv({"Hours since 00:00 Jan 1": np.arange(8760) + 0.5, "gen (kW)": 100 * share(times)})


@source(year(EST), scale=100)
def reopt_load(times):
    return csv({"Hour": range(1, 8761), "Load (kW)": 100 * share(times)})


@source(year("Etc/GMT+6", "30min"), column="GHI", scale=1000)
def nsrdb(times):
    above = "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
    above += "NSRDB,155474,-,41.5,-88.5,-6,213,-6\n"
    columns = parts(times, "Year", "Month", "Day", "Hour", "Minute")
    return csv(columns | {"DNI": 5, "GHI": 1000 * share(times), "Temperature": 3.5}, above)


@source(year("Etc/GMT+6"), column="GHI (W/m^2)", scale=1000)
def tmy3(times):
    columns = {"Date (MM/DD/YYYY)": text(times, "%m/%d/") + mixed_years(times)}
    columns |= {"Time (HH:MM)": [f"{hour + 1:02}:00" for hour in times.hour], "ETR (W/m^2)": 0}
    above = '725300,"CHICAGO OHARE INTL AP",IL,-6.0,41.983,-87.917,201\n'
    return csv(columns | {"GHI (W/m^2)": 1000 * share(times), "GHI source": 1}, above)


@source(year(CET), BERLIN, column="GHI", scale=1000)
def energyplus_weather(times):
    above = "LOCATION,BERLIN,-,DEU,IWEC Data,103840,52.47,13.40,1.0,49.0\n" + "COMMENTS,\n" * 6
    above += "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"
    columns = [mixed_years(times), times.month, times.day, times.hour + 1, 60, "C9*0?9", *[1.5] * 7]
    columns += [1000 * share(times), *[0] * 21]
    return csv(dict(enumerate(columns)), above, header=False)


@source(year(EST, "15min"), scale=3e8)
def energyplus_output(times):
    minutes = times.hour * 60 + times.minute + 15
    stamps = text(times, " %m/%d  ") + [f"{m // 60:02}:{m % 60:02}:00" for m in minutes]
    return csv({"Date/Time": stamps, "Electricity:Facility [J](TimeStep) ": 3e8 * share(times)})


@source(year(CET), BERLIN, scale=900)
def pvsyst(times):
    above = "PVSYST 7.4.0\n;File;File date;Description\nProject;A.PRJ;26/03/24 12h09;Roof\n\n"
    above += "Simulation:;Hourly values;from 01/01/90;to 31/12/90\n\n"
    above += "date;GlobHor;T_Amb;EArray;E_Grid;PR\n    ;W/m²;°C;kW;kW;ratio\n\n"
    columns = [text(times, "%d/%m/90 %H:%M"), 10.5, 3.5, 1.5, 900 * share(times), 0.8]
    return csv(dict(enumerate(columns)), above, header=False, sep=";", decimal=",")


@source(year(EST, number=2017), column="PV Gen (kW/rated kW)")
def storagevet(times):
    columns = {"Datetime (he)": text(times + HOUR, "%m/%d/%Y %H:%M"), "DA Price ($/kWh)": 0.03}
    return csv(columns | {"Site Load (kW)": 500.5, "PV Gen (kW/rated kW)": share(times)})


@source((BERLIN, "15min"), BERLIN, scale=5e4)
def entso_e_load(times):
    ends = text(times.tz_localize(None) + QUARTER, "%d.%m.%Y %H:%M")
    columns = {"Time (CET/CEST)": text(times, "%d.%m.%Y %H:%M - ") + ends}
    columns["Day-ahead Total Load Forecast [MW] - BZN|DE-LU"] = 4e4
    columns["Actual Total Load [MW] - BZN|DE-LU"] = 5e4 * share(times)
    return csv(columns, quoting=1)


@source((BERLIN,), EAST, scale=5e4)
def entso_e_generation(times):
    ends = text(times.tz_localize(None) + HOUR, "%d.%m.%Y %H:%M (CET/CEST)")
    columns = {"Area": "BZN|DE-LU", "MTU": text(times, "%d.%m.%Y %H:%M - ") + ends}
    columns |= {"Marine  - Actual Aggregated [MW]": "n/e"}
    return csv(columns | {"Solar  - Actual Aggregated [MW]": 5e4 * share(times)}, quoting=1)


@source((BERLIN, "15min"), BERLIN, scale=5e4)
def entso_e_with_marks_at_the_change(times):
    def spelled(times):
        near = (times - HOUR).strftime("%Z") != (times + HOUR).strftime("%Z")
        return text(times, "%d/%m/%Y %H:%M:%S") + np.where(near, times.strftime(" (%Z)"), "")

    columns = {"MTU (CET/CEST)": spelled(times) + " - " + spelled(times + QUARTER), "Area": "DE-LU"}
    return csv(columns | {"Production Type": "Solar", "Generation (MW)": 5e4 * share(times)})


@source((BERLIN, "15min"), EAST, column="Photovoltaik", scale=1e4)
def smard(times):
    columns = {"Datum von": text(times, "%d.%m.%Y %H:%M")}
    columns["Datum bis"] = text(times.tz_localize(None) + QUARTER, "%d.%m.%Y %H:%M")
    columns["Biomasse [MWh] Originalauflösungen"] = "1.093,25"
    german = [f"{v:_.2f}".replace(".", ",").replace("_", ".") for v in 1e4 * share(times)]
    return csv(columns | {"Photovoltaik [MWh] Originalauflösungen": german}, "\ufeff", sep=";")


@source((BERLIN, "15min"), BERLIN, column="50Hertz (MW)", scale=100)
def netztransparenz(times):
    zones = times.strftime("%Z")
    columns = {"Datum": text(times, "%d.%m.%Y"), "von": text(times, "%H:%M"), "Zeitzone von": zones}
    columns |= {"bis": text(times + QUARTER, "%H:%M"), "Zeitzone bis": zones}
    columns |= {"50Hertz (MW)": 100 * share(times), "Amprion (MW)": 0.5}
    return csv(columns, sep=";", decimal=",")


@source(("UTC",), BERLIN, column="DE_solar_profile")
def open_power_system_data(times):
    columns = {"utc_timestamp": text(times, "%Y-%m-%dT%H:%M:%SZ")}
    columns["cet_cest_timestamp"] = times.tz_convert(BERLIN).strftime("%Y-%m-%dT%H:%M:%S%z")
    return csv(columns | {"DE_load_actual": 41151, "DE_solar_profile": share(times)})


@source((BERLIN, "15min"), EAST, scale=100)
def energy_charts(times):
    columns = {"Date (GMT+1)": [time.isoformat(timespec="minutes") for time in times]}
    return csv(columns | {"Solar": 100 * share(times)}).replace("Solar\n", "Solar\n,Power (MW)\n")


@source((EAST,), scale=1000)
def eia_api(times):
    columns = {"period": text(times.tz_convert("UTC") + HOUR, "%Y-%m-%dT%H"), "respondent": "PJM"}
    columns |= {"fueltype": "SUN", "value": 1000 * share(times), "value-units": "megawatthours"}
    return csv(pd.DataFrame(columns)[::-1])


@source((EAST,), column="Demand (MW)", scale=1e5)
def eia_balance(times):
    spelling = "%m/%d/%Y %I:%M:%S %p"
    columns = {"Balancing Authority": "PJM", "Data Date": text(times, "%m/%d/%Y")}
    columns["Hour Number"] = (times - times.normalize()) // HOUR + 1
    columns["Local Time at End of Hour"] = text(times + HOUR, spelling)
    columns["UTC Time at End of Hour"] = text(times.tz_convert("UTC") + HOUR, spelling)
    demand = [f"{value:,.0f}" for value in 1e5 * share(times)]
    return csv(columns | {"Demand Forecast (MW)": "80,000", "Demand (MW)": demand})


@source((EAST,), scale=1000)
def eia_grid_monitor(times):
    ends = times + HOUR
    stamps = ends.strftime("%m/%d/%Y ") + ends.strftime("%I %p").str.lstrip("0")
    stamps = stamps.str.replace("AM", "a.m.").str.replace("PM", "p.m.") + ends.strftime(" %Z")
    columns = {"BA Code": "PJM", "Timestamp (Hour Ending)": stamps}
    return csv(columns | {"Solar Generation (MWh)": 1000 * share(times)})


@source((EAST,), scale=1000)
def data_miner(times):
    columns = {"datetime_beginning_utc": text(times.tz_convert("UTC"), "%m/%d/%Y %I:%M:%S %p")}
    columns["datetime_beginning_ept"] = text(times, "%m/%d/%Y %I:%M:%S %p")
    return csv(columns | {"area": "RTO", "solar_generation_mw": 1000 * share(times)})


@source(("America/Chicago",), "America/Chicago", column="COAST", scale=1000)
def ercot_native_load(times):
    again = np.where(times.tz_localize(None).duplicated(), " DST", "")
    stamps = text(times, "%m/%d/%Y ") + [f"{hour + 1:02}:00" for hour in times.hour] + again
    return csv({"Hour Ending": stamps, "COAST": 1000 * share(times), "ERCOT": 4e4})


@source((EAST,), scale=1000)
def iso_new_england(times):
    again = np.where(times.tz_localize(None).duplicated(), "X", "")
    hours = pd.Index([f"{hour + 1:02}" for hour in times.hour]) + again
    return csv({"Date": text(times, "%m/%d/%Y"), "Hr_End": hours, "RT_Demand": 1000 * share(times)})


@source((EAST,), scale=1000)
def days_of_23_and_25_numbered_hours(times):
    hours = (times - times.normalize()) // HOUR + 1
    return csv({"Date": text(times, "%Y-%m-%d"), "Hour": hours, "MW": 1000 * share(times)})


@source((EAST, "5min"), scale=1000)
def nyiso(times):
    columns = {"Time Stamp": text(times, "%m/%d/%Y %H:%M:%S"), "Time Zone": times.strftime("%Z")}
    return csv(columns | {"Name": "CAPITL", "PTID": 61757, "Load": 1000 * share(times)}, quoting=2)


@source(("Europe/London", "30min"), BERLIN, column="EMBEDDED_SOLAR_GENERATION", scale=1000)
def settlement_periods(times):
    columns = {"SETTLEMENT_DATE": text(times, "%d-%b-%Y").str.upper()}
    columns["SETTLEMENT_PERIOD"] = (times - times.normalize()) // (HOUR / 2) + 1
    return csv(columns | {"ND": 21000, "EMBEDDED_SOLAR_GENERATION": 1000 * share(times)})


@source((EAST, "15min"), scale=2)
def green_button(times):
    above = 'Name,A CUSTOMER\nAddress,"1 MAIN ST, TOWN PA"\nAccount Number,12345\nService,1\n\n'
    columns = {"TYPE": "Electric usage", "DATE": text(times, "%Y-%m-%d")}
    columns |= {"START TIME": text(times, "%H:%M")}
    columns |= {"END TIME": text(times + pd.Timedelta(minutes=14), "%H:%M")}
    return csv(columns | {"USAGE (kWh)": 2 * share(times), "COST": "$0.07", "NOTES": ""}, above)


@source(spring(EAST, "15min"), scale=2)
def a_meter_with_a_row_a_day(times):
    frame = pd.DataFrame({"Date": text(times, "%m/%d/%Y"), "at": text(times, "%H:%M")})
    days = frame.assign(kw=2 * share(times)).pivot_table("kw", "Date", "at")
    return csv(days.assign(Total=days.sum(axis=1)).reset_index())


@source(autumn(EST), scale=2)
def a_meter_with_a_column_an_hour(times):
    days = pd.DataFrame(2 * share(times).reshape(-1, 24)).rename(columns=lambda n: f"HE{n + 1}")
    days.insert(0, "Date", text(times[::24], "%m/%d/%Y"))
    return csv(days.assign(Account=1234))


@source((BERLIN, "15min"), BERLIN, scale=100)
def a_german_meter(times):
    ends = times + QUARTER
    columns = {"Datum": text(ends, "%d.%m.%Y"), "Uhrzeit": text(ends, "%H:%M")}
    return csv(columns | {"Wert (kW)": 100 * share(times), "Status": "W"}, sep=";", decimal=",")


@source(("UTC", "30min"), scale=5)
def solcast(times):
    ends = text(times + HOUR / 2, "%Y-%m-%dT%H:%M:%S.0000000Z")
    return csv({"period_end": ends, "period": "PT30M", "pv_estimate": 5 * share(times)})


@source(("UTC",), column="ALLSKY_SFC_SW_DWN", scale=1000)
def nasa_power(times):
    above = "-BEGIN HEADER-\nNASA/POWER CERES/MERRA2 Native Resolution Hourly Data\n"
    above += "Dates (month/day/year): 01/01/2023 through 12/31/2023 in UTC\n-END HEADER-\n"
    columns = {"YEAR": times.year, "MO": times.month, "DY": times.day, "HR": times.hour}
    return csv(columns | {"ALLSKY_SFC_SW_DWN": 1000 * share(times), "T2M": 3.5}, above)


@source(("Etc/GMT+4",), scale=20)
def open_meteo(times):
    above = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    above += "40.0,-76.0,120.0,-14400,America/New_York,EDT\n\n"
    columns = {"time": text(times, "%Y-%m-%dT%H:%M"), "wind_speed_100m (m/s)": 20 * share(times)}
    return csv(columns, above)


@source((EAST,))
def unix_times(times):
    return csv({"timestamp": times.as_unit("s").astype("int64"), "power": share(times)})


@pytest.mark.parametrize("name", SOURCES)
def test_each_source_gives_the_same_hours(name, save):
    write, times, zone, options = SOURCES[name]
    profile = read_profile(save(write(times), "export.csv"), **options)
    hours = times[times.minute == 0][24:-24].tz_convert("UTC")
    periods = Periods(hours.as_unit("s").astype("int64"), 3600, zone)
    np.testing.assert_allclose(profile.shares(periods), share(hours), atol=1e-9)

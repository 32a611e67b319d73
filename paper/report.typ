= placeholder

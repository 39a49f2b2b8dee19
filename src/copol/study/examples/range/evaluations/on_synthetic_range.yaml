# What a design's weights do on another array, and what designing again for it wins back.
design: low_sidelobes
array: synthetic_range
# Any further key, such as a smaller domain, replaces that of the design's specification.

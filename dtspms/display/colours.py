"""The colours that all pictures share."""

# One colour has one meaning. These three are from Okabe and Ito's palette for colour-blind readers.
PICKUP, DELIVERY, HIGHLIGHT = "#0072B2", "#D55E00", "#009E73"
TINTS = ("#FBEFA6", "#DCD6E8", "#F6D5DF", "#DCCBB0", "#BDBDBD", "#F2F2F2")  # one for each stack

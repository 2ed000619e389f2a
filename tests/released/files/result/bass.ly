\version "2.24.0"
\language "english"
#(set-global-staff-size 19)
\header
{
    title = "song"
    tagline = ##f
    instrument = "Bass"
}
\paper
{
    #(set-paper-size "a4")
    top-margin = 12
    bottom-margin = 12
    left-margin = 14
    right-margin = 14
    indent = 0
    short-indent = 0
    markup-system-spacing.padding = 3
    top-system-spacing.padding = 3
    system-system-spacing.padding = 3
}
\layout
{
    \numericTimeSignature
    \context {
        \Score
        autoBeaming = ##f
        majorSevenSymbol = \markup "maj7"
        \override SpacingSpanner.base-shortest-duration = #(ly:make-moment 1/16)
        \override SpacingSpanner.spacing-increment = 1.3
        \override MultiMeasureRest.expand-limit = 1
        \override MetronomeMark.padding = 2
        \override BarNumber.padding = 1.5
        \override TupletBracket.bracket-visibility = #'if-no-beam
    }
    \context {
        \Staff
        ottavationMarkups = #ottavation-simple-ordinals
    }
    \context {
        \ChordNames
        \override ChordName.font-size = 0.5
        \override VerticalAxisGroup.nonstaff-relatedstaff-spacing.padding = 1
    }
    \context {
        \DrumVoice
        \override DynamicLineSpanner.staff-padding = 4.5
        countPercentRepeats = ##t
        repeatCountVisibility = #(every-nth-repeat-count-visible 4)
    }
}
\score
{
    \context Score = "Score"
    \with
    {
        skipBars = ##t
    }
    <<
        \new StaffGroup
        <<
            \new Staff
            <<
                \new Voice
                {
                    \time 4/4 \tempo 4 = 108 \clef "bass_8" \key g \major g,,4.\mf g,,8 d,4 g,,4 | % 1
                    d,4. d,8 a,4 d,4 | % 2
                    e,,4. e,,8 b,,4 e,,4 | % 3
                    c,4. c,8 g,4 c,4 \bar "|." | % 4
                }
            >>
            \new TabStaff
            \with
            {
                stringTunings = \stringTuning <e,, a,, d, g,>
            }
            <<
                \new TabVoice
                {
                    \time 4/4 \tempo 4 = 108 g,,4.\4 g,,8\4 d,4\2 g,,4\4 | % 1
                    d,4.\2 d,8\2 a,4\1 d,4\2 | % 2
                    e,,4.\4 e,,8\4 b,,4\3 e,,4\4 | % 3
                    c,4.\3 c,8\3 g,4\1 c,4\3 \bar "|." | % 4
                }
            >>
        >>
    >>
}

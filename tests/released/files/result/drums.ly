\version "2.24.0"
\language "english"
#(set-global-staff-size 19)
\header
{
    title = "song"
    tagline = ##f
    instrument = "Drums"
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
        \new DrumStaff
        \with
        {
            drumStyleTable = #(alist->hash-table '((bassdrum () #f -3) (crashcymbal cross #f 6) (ridecymbal cross #f 4) (snare () #f 1)))
        }
        <<
            \new DrumVoice
            {
                \drummode {
                    \time 4/4 \tempo 4 = 108 \voiceOne cymc4\mf <sn cymr>4 cymr8[ cymr8] <sn cymr>8[ cymr8] | % 1
                    cymr8[ cymr8] <sn cymr>8[ cymr8] cymr8[ cymr8] <sn cymr>4 | % 2
                    \repeat percent 2 { cymr8[ cymr8] <sn cymr>8[ cymr8] cymr8[ cymr8] <sn cymr>8[ cymr8] } \bar "|." | % 3
                }
            }
            \new DrumVoice
            \with
            {
                \remove Percent_repeat_engraver
            }
            {
                \drummode {
                    \voiceTwo bd4 r8 bd8 bd4 r4 | % 1
                    bd4 r8 bd8 bd4 r4 | % 2
                    \repeat percent 2 { bd4 r8 bd8 bd4 r4 } | % 3
                }
            }
        >>
    >>
}

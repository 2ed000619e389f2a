\version "2.24.0"
\language "english"
#(set-global-staff-size 19)
\header
{
    title = "song"
    tagline = ##f
    instrument = "Vocals"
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
        \new ChordNames
        {
            \chordmode {
                g1
                d1:1.5
                e1:m
                c1
            }
        }
        \new Staff
        <<
            \new Voice
            {
                \time 4/4 \tempo 4 = 108 \clef "treble" \key g \major r4 b'8\mf[ b'8] d''4 b'4 | % 1
                a'4. fs'8 a'4 r4 | % 2
                r8 g'8 g'8[ a'8] b'4 g'4 | % 3
                e'4. g'8~ g'4 r4 \bar "|." | % 4
            }
        >>
    >>
}
